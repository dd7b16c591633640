// From a definition file to a `Language`. Whatever reads a definition throws `Mistake` for one that is wrong.
#pragma once

#include "lockstep/definitions/document.hpp"
#include "lockstep/properties/language.hpp"

namespace lockstep::definitions {

/// The names of the definitions that are inside the program.
std::vector<std::string> shipped_names();
/// Nothing for another name.
std::optional<Document> shipped(std::string_view name);

/// `extends` and `embeds` look among the `known`, then for NAME.lang beside the file, and then among the
/// shipped. Throws `std::invalid_argument` for a file that cannot be read.
Document read_file(const std::string& path, std::span<const Document> known = {});
/// The same for the bytes of one.
Document read_text(const std::string& path, std::string_view bytes, std::span<const Document> known = {});

/// Those files, and all that they build on, as far as they can be read. Some may not exist yet.
std::vector<std::string> files_of(const std::vector<std::string>& paths);

/// By path, the texts of the files that have been read. One that is there already is not read again.
using Texts = std::map<std::string, std::shared_ptr<Source>>;
Document read_with(Texts& texts, const std::string& path, std::span<const Document> known);
/// The `first` mistake of a file, and the others that do not follow from it, in the order of the text.
std::string all_mistakes(const std::string& path, std::span<const Document> known, const Mistake& first);

/// With its claims and its faults. A fault's lines are read only when it is planted.
Language language_of(const Document& document);
/// For a fault or a mutant of a definition that has loaded. It has no faults, and skips the slow searches for
/// mistakes: in the notation, for a closed program, and in the types of equations.
Language language_of_patched(const Document& document);

}  // namespace lockstep::definitions
