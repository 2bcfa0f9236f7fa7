#include "eikomesh/solver/marching/sectors.h"

#include <algorithm>

namespace eikomesh {

Sectors::Sectors(std::span<const NodeState> states) : states_(states), sectors_((states.size() >> Sector::bits) + 1) {
  for (Index number = 0; number < std::ssize(sectors_); ++number) sectors_[number].number = number;
}

Sectors::Survey Sectors::survey(double share) {
  active_.clear();
  std::size_t waiting = 0;
  for (Sector& sector : sectors_) {
    if (!sector.waiting.empty()) active_.push_back(&sector);
    if (sector.waiting.empty() && sector.drawn.capacity() > 0) sector = {.number = sector.number};
    waiting += sector.waiting.size();
  }
  const std::size_t stride = waiting / (24 + waiting / 32) + 1;
  keys_.clear();
  std::size_t place = 0;
  for (const Sector* sector : active_) {
    for (; place < sector->waiting.size(); place += stride) {
      keys_.push_back(states_[sector->waiting[place]].key);
    }
    place -= sector->waiting.size();
  }
  if (keys_.empty()) return {active_, waiting};
  const auto horizon = keys_.begin() + static_cast<std::ptrdiff_t>(share * keys_.size());
  std::nth_element(keys_.begin(), horizon, keys_.end());
  return {active_, waiting, *horizon};
}

void Sector::draw(std::span<const NodeState> states, double horizon) {
  drawn.resize(waiting.size());
  std::size_t taken = 0;
  std::size_t kept = 0;
  // Which nodes go is as good as random, so the loop has no branch.
  for (const Index node : waiting) {
    const auto stays = static_cast<std::size_t>(states[node].key > horizon);
    drawn[taken] = waiting[kept] = node;
    taken += 1 - stays;
    kept += stays;
  }
  waiting.resize(kept);
  drawn.resize(taken);
  std::erase_if(drawn, [&](Index node) { return states[node].value < infinity; });
}

}  // namespace eikomesh
