#include "lockstep/syntax/types/type.hpp"

#include <algorithm>
#include <bit>

#include "lockstep/support/deep.hpp"

namespace lockstep {

Type::Type(const TypeFormer& former, Type first, Type second) {
  std::uint64_t size = 1;
  auto hash = std::bit_cast<std::uint64_t>(&former);
  for (const Type* argument : {&first, &second}) {
    if (!*argument) break;
    size += argument->size();
    hash = (std::rotl(hash, 23) ^ argument->node_->hash) * 0x9E3779B97F4A7C15U;
  }
  const auto capped = static_cast<std::uint32_t>(std::min<std::uint64_t>(size, UINT32_MAX));
  node_ = detail::Ref<const Node>(new Node{{}, capped, &former, hash, {std::move(first), std::move(second)}});
}

Type Type::variable(std::uint32_t number) {
  Type type;
  type.node_ = detail::Ref<const Node>(new Node{{}, 1, nullptr, number, {}});
  return type;
}

bool Type::same_structure(const Type& a, const Type& b) {
  return a.former() == b.former() && deep([&] { return a[0] == b[0] && a[1] == b[1]; });
}

}  // namespace lockstep
