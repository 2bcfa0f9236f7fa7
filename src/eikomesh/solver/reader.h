#pragma once

#include <memory>

#include "eikomesh/solver/solution.h"
#include "eikomesh/solver/start.h"

namespace eikomesh {

/// Reads a solution between its nodes. This one is linear in each cell.
class Reader {
 public:
  Reader(std::shared_ptr<const Setting> setting, std::shared_ptr<const Start> start)
      : setting_(std::move(setting)), start_(std::move(start)) {}
  Reader(const Reader&) = delete;
  Reader& operator=(const Reader&) = delete;
  virtual ~Reader() = default;

  virtual double value(const Solution& solution, const Location& place) const;

  const Setting& setting() const { return *setting_; }
  const Start& start() const { return *start_; }

 protected:
  /// In a cell whose nodes are all reached and joined, and that holds no source.
  virtual double interpolate(const Solution& solution, const Location& place) const;

 private:
  double step_from_nodes(const Solution& solution, const Location& place) const;

  std::shared_ptr<const Setting> setting_;
  std::shared_ptr<const Start> start_;
};

}  // namespace eikomesh
