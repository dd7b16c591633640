// A state graph for people: as Graphviz source, and in words.
#pragma once

#include "lockstep/properties/exploration/exploration.hpp"

namespace lockstep::cli {

/// Of the first `most` states, which must have their labels.
std::string to_dot(const Exploration& graph, const Behaviours& behaviours, std::size_t most = SIZE_MAX);

/// "12 states, 14 edges; complete", or what cut the search.
std::string extent(const Exploration& graph);

/// What can happen, each with a shortest path that leads there.
std::vector<std::pair<std::string, std::string>> findings(const Exploration& graph,
                                                          const Behaviours& behaviours);
/// What to call those paths: "shortest tape".
std::string path_heading(const Exploration& graph);

}  // namespace lockstep::cli
