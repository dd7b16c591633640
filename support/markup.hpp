// Text inside XML and HTML.
#pragma once

#include <string>
#include <string_view>

namespace lockstep {

/// Any bytes as the text or an attribute of XML or HTML.
std::string escaped(std::string_view text);

}  // namespace lockstep
