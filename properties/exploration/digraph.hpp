// A directed graph. Boost.Graph is slow to compile, so it stays behind this header.
#pragma once

#include <memory>
#include <vector>

namespace lockstep {

class Digraph {
 public:
  explicit Digraph(std::size_t vertices = 0);
  ~Digraph();

  /// Adds the vertices too, if they are new.
  void add_edge(std::size_t from, std::size_t to, std::size_t length = 1);
  bool has_cycle() const;
  /// By vertex, the number of its strongly connected component.
  std::vector<std::size_t> components() const;

  struct Paths {
    std::vector<std::size_t> length;
    std::vector<std::size_t> previous;
  };
  Paths shortest_paths(std::size_t source) const;

 private:
  struct Graph;
  std::unique_ptr<Graph> graph_;
};

}  // namespace lockstep
