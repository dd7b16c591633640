// Two sorts of terms may have one notation, and then the place decides. The parser reads with the forms of all
// sorts at once, and this then picks among those that look alike, and refuses a term of the wrong sort.
#pragma once

#include <unordered_map>

#include "lockstep/syntax/notation/metasyntax.hpp"
#include "lockstep/syntax/notation/parser.hpp"

namespace lockstep {

class Resolver {
 public:
  /// New nodes get their places in `parsed`.
  explicit Resolver(Parsed& parsed, const Metasyntax* metasyntax = nullptr)
      : parsed_(parsed), metasyntax_(metasyntax) {}

  /// The term as one of those sorts. Throws `Rejection`.
  Term resolved(const Signature& language, const Term& term, Sorts wanted);
  /// The sorts that it could be read as.
  Sorts possible(const Signature& language, const Term& term);

 private:
  Term resolved_list(const Signature& language, const Term& list, const Row& item);
  Term with_parts(const Signature& language, const Term& term, const Row* row,
                  const Metasyntax::Sorting& sorting, const Row* item);
  bool takes(const Signature& language, const Row& row, const Term& term);
  const Row* chosen(const Signature& language, const Row* parsed, const Term& term, Sorts wanted);
  void require(const Signature& language, const Term& term, Sorts own, Sorts wanted) const;

  Parsed& parsed_;
  const Metasyntax* metasyntax_;
  std::unordered_map<const void*, Sorts> possible_;
  std::unordered_map<const void*, std::size_t> places_;
  std::vector<Term> replaced_;  // kept, since places go by address
};

}  // namespace lockstep
