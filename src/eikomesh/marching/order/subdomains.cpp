#include "eikomesh/marching/order/subdomains.h"

#include <algorithm>
#include "eikomesh/marching/thresholds.h"

namespace eikomesh {

Subdomains::Subdomains(std::span<const NodeState> states)
    : states_(states), subdomains_((states.size() >> Subdomain::bits) + 1) {
  for (Index number = 0; number < std::ssize(subdomains_); ++number) subdomains_[number].number = number;
}

Subdomains::Survey Subdomains::survey(double share) {
  active_.clear();
  std::size_t waiting = 0;
  for (Subdomain& subdomain : subdomains_) {
    if (!subdomain.waiting.empty()) active_.push_back(&subdomain);
    if (subdomain.waiting.empty() && subdomain.drawn.capacity() > 0) subdomain = {.number = subdomain.number};
    waiting += subdomain.waiting.size();
  }
  const std::size_t stride =
      waiting / (threshold::least_surveyed_keys + waiting / threshold::nodes_per_surveyed_key) + 1;
  keys_.clear();
  std::size_t place = 0;
  for (const Subdomain* subdomain : active_) {
    for (; place < subdomain->waiting.size(); place += stride) {
      keys_.push_back(states_[subdomain->waiting[place]].key);
    }
    place -= subdomain->waiting.size();
  }
  assert(share >= 0 && share < 1);
  if (keys_.empty()) return {active_, waiting};
  const auto ceiling = keys_.begin() + static_cast<std::ptrdiff_t>(share * keys_.size());
  std::nth_element(keys_.begin(), ceiling, keys_.end());
  return {active_, waiting, *ceiling};
}

void Subdomain::draw(std::span<const NodeState> states, double ceiling) {
  drawn.resize(waiting.size());
  std::size_t taken = 0;
  std::size_t kept = 0;
  // Which nodes go is as good as random, so the loop has no branch.
  for (const Index node : waiting) {
    const auto stays = static_cast<std::size_t>(states[node].key > ceiling);
    drawn[taken] = waiting[kept] = node;
    taken += 1 - stays;
    kept += stays;
  }
  waiting.resize(kept);
  drawn.resize(taken);
  std::erase_if(drawn, [&](Index node) { return states[node].value < infinity; });
}

}  // namespace eikomesh
