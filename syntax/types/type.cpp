#include "lockstep/syntax/types/type.hpp"

#include <array>
#include <bit>

#include "lockstep/support/deep.hpp"
#include "lockstep/support/text.hpp"

namespace lockstep {
namespace {

std::vector<TypeNotation::Piece> pieces_of_type(std::string_view text) {
  using Kind = TypeNotation::Piece::Kind;
  constexpr std::string_view binder = "<name>";
  const auto in_word = [](std::string_view rest) {
    return rest[0] != '_' && is_name_part(first_character(rest).code);
  };
  const auto alone = [&](std::string_view rest) {
    return rest.find_first_of("()[]{},_ ") == 0 || rest.starts_with(binder);
  };

  std::vector<TypeNotation::Piece> pieces;
  for (bool spaced = false; !text.empty();) {
    std::size_t length = text.starts_with(binder) ? binder.size() : first_character(text).bytes;
    while (length < text.size() && !alone(text) && !alone(text.substr(length)) &&
           in_word(text.substr(length)) == in_word(text)) {
      length += first_character(text.substr(length)).bytes;
    }
    const std::string word(text.substr(0, length));
    text.remove_prefix(length);
    Kind kind = word == "_" ? Kind::argument : Kind::literal;
    if (word == binder) kind = Kind::binder;
    if (word != " ") pieces.push_back({kind, word, spaced});
    spaced = word == " ";
  }
  return pieces;
}

}  // namespace

TypeNotation::TypeNotation(std::string_view text) : TypeNotation(pieces_of_type(text)) {}

TypeNotation::TypeNotation(std::vector<Piece> parts) : pieces(std::move(parts)) {
  for (const Piece& piece : pieces) {
    if (piece.kind != Piece::Kind::literal) sorts.push_back(piece.sort);
    binds = binds || piece.kind == Piece::Kind::binder;
  }
}

std::vector<TypeNotation::Piece> TypeFormer::pieces() const {
  using PieceKind = TypeNotation::Piece::Kind;
  if (notation != nullptr) return notation->pieces;
  std::vector<TypeNotation::Piece> all;
  if (arity() == 2) all.push_back({PieceKind::argument, "_", false});
  all.push_back({PieceKind::literal, std::string(symbol), arity() == 2});
  if (arity() > 0) all.push_back({PieceKind::argument, "_", true});
  return all;
}

TypeFormer::Form TypeFormer::form_at(std::span<const TypeNotation::Piece> pieces, std::size_t position) const {
  const bool is_infix = pieces[0].kind == TypeNotation::Piece::Kind::argument;
  const bool is_last = position + 1 == pieces.size();
  if (is_application()) return Form::atom;
  if (!is_infix) return is_last ? form : Form::binding;
  if (is_last && pieces.size() == 3) return form;
  return std::max(Form::prefix, static_cast<Form>(static_cast<int>(form) - 1));
}

Type::Type(const TypeFormer* former, std::span<const Type> arguments, std::uint32_t number) {
  std::uint64_t size = 1;
  auto hash = std::bit_cast<std::uint64_t>(former);
  for (const Type& argument : arguments) {
    size += argument.size();
    hash = (std::rotl(hash, 23) ^ argument.node_->hash ^ std::bit_cast<std::uint64_t>(argument.former())) *
           0x9E3779B97F4A7C15U;
  }
  const Node header{1, static_cast<std::uint32_t>(std::min<std::uint64_t>(size, UINT32_MAX)), former,
                    arguments.empty() ? number : static_cast<std::uint32_t>(hash >> 32U),
                    static_cast<std::uint32_t>(arguments.size())};
  auto* node = new (detail::allocate(sizeof(Node) + (header.room() * sizeof(Type)))) Node(header);
  auto* own = reinterpret_cast<Type*>(node + 1);
  for (std::size_t i = 0; i < header.room(); ++i)
    new (own + i) Type(i < arguments.size() ? arguments[i] : Type());
  node_ = detail::Ref<const Node>(node);
}

Type::Type(const TypeFormer& former, Type first, Type second) {
  const std::size_t given = (first ? 1U : 0U) + (first && second ? 1U : 0U);
  const std::array both{std::move(first), std::move(second)};
  *this = Type(&former, std::span(both).first(given), 0);
}

Type::Type(const TypeFormer& former, std::span<const Type> arguments) : Type(&former, arguments, 0) {}

Type Type::variable(std::uint32_t number) { return {nullptr, {}, number}; }

Type Type::named(Name name) { return {&types::named, {}, name.id()}; }

bool Type::same_structure(const Type& a, const Type& b) {
  return a.former() == b.former() && deep([&] { return std::ranges::equal(a.arguments(), b.arguments()); });
}

}  // namespace lockstep
