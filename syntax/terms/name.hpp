// The names of binders and of type variables.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace lockstep {

/// The interned name of a binder.
class Name {
 public:
  /// `_`, which binds nothing.
  Name() = default;
  explicit Name(std::string_view text);
  /// Internal: the name whose `id` that is.
  static Name with_id(std::uint32_t id);

  const std::string& text() const;
  std::uint32_t id() const { return id_; }
  bool is_blank() const { return id_ == 0; }
  bool operator==(const Name&) const = default;

 private:
  std::uint32_t id_ = 0;
};

}  // namespace lockstep
