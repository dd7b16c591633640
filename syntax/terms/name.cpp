#include "lockstep/syntax/terms/name.hpp"

#include <deque>
#include <unordered_map>

namespace lockstep {
namespace {

struct NameTable {
  std::deque<std::string> texts{"_"};
  std::unordered_map<std::string_view, std::uint32_t> ids{{"_", 0}};
};

NameTable& name_table() {
  static NameTable table;
  return table;
}

}  // namespace

Name::Name(std::string_view text) {
  NameTable& table = name_table();
  if (const auto known = table.ids.find(text); known != table.ids.end()) {
    id_ = known->second;
    return;
  }
  id_ = static_cast<std::uint32_t>(table.texts.size());
  table.ids.emplace(table.texts.emplace_back(text), id_);
}

const std::string& Name::text() const { return name_table().texts[id_]; }

Name Name::with_id(std::uint32_t id) {
  Name name;
  name.id_ = id;
  return name;
}

}  // namespace lockstep
