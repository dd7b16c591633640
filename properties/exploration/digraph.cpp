#include "lockstep/properties/exploration/digraph.hpp"

#include <boost/graph/adjacency_list.hpp>
#include <boost/graph/dijkstra_shortest_paths_no_color_map.hpp>
#include <boost/graph/strong_components.hpp>

namespace lockstep {
namespace {

using AdjacencyList = boost::adjacency_list<boost::vecS, boost::vecS, boost::directedS, boost::no_property,
                                            boost::property<boost::edge_weight_t, std::size_t>>;

struct CycleDetector : boost::default_dfs_visitor {
  bool* found;
  void back_edge(AdjacencyList::edge_descriptor /*edge*/, const AdjacencyList& /*graph*/) const {
    *found = true;
  }
};

}  // namespace

struct Digraph::Graph {
  AdjacencyList edges;
};

Digraph::Digraph(std::size_t vertices) : graph_(new Graph{AdjacencyList(vertices)}) {}
Digraph::~Digraph() = default;

void Digraph::add_edge(std::size_t from, std::size_t to, std::size_t length) {
  boost::add_edge(from, to, length, graph_->edges);
}

bool Digraph::has_cycle() const {
  bool found = false;
  boost::depth_first_search(graph_->edges, boost::visitor(CycleDetector{{}, &found}));
  return found;
}

std::vector<std::size_t> Digraph::components() const {
  std::vector<std::size_t> numbers(boost::num_vertices(graph_->edges));
  boost::strong_components(graph_->edges, numbers.data());
  return numbers;
}

Digraph::Paths Digraph::shortest_paths(std::size_t source) const {
  const std::vector<std::size_t> by_vertex(boost::num_vertices(graph_->edges));
  Paths paths{by_vertex, by_vertex};
  boost::dijkstra_shortest_paths_no_color_map(
      graph_->edges, source, boost::predecessor_map(paths.previous.data()).distance_map(paths.length.data()));
  return paths;
}

}  // namespace lockstep
