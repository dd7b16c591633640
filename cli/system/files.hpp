// Reading and writing whole files. A failure throws `Abort`, with the path and the reason.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace lockstep::cli {

/// "-" is standard input. Refuses more than `limits::input_bytes`.
std::string read_file(const std::string& path);

/// Replaces the file at once, or else leaves it as it was. It keeps its permissions and its owner,
/// and a link to it stays one, even if the file is yet to be made.
void write_file(const std::string& path, std::string_view bytes);

/// Fails now if `write_file` would later, or if a path is among `inputs` or given twice. Empty paths are
/// ignored.
void require_writable(const std::vector<std::string>& paths, const std::vector<std::string>& inputs = {});

/// Makes the folder if it is missing, and fails if files cannot be made in it.
void require_folder(const std::string& path);

}  // namespace lockstep::cli
