// lockstep typeset: a definition as the figures of a paper.
#include "lockstep/cli/commands.hpp"
#include "lockstep/cli/console.hpp"
#include "lockstep/cli/loading.hpp"
#include "lockstep/definitions/typesetting/figures.hpp"
#include "lockstep/properties/abort.hpp"

namespace lockstep::cli {

Exit commands::typeset(const Call& call) {
  namespace typesetting = definitions::typesetting;
  const Options& options = call.options;
  if (options.as_latex == options.as_html) throw Abort("typeset needs one of --latex and --html");
  const std::string& name = options.operands[0];
  const std::vector<typesetting::Figure> figures =
      typesetting::figures_of(definitions::Dialect(document_of(call, name)));
  print(options.as_latex ? typesetting::latex_document(name, figures)
                         : typesetting::html_document(name, figures));
  return Exit::held;
}

}  // namespace lockstep::cli
