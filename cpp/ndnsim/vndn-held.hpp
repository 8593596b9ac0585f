#ifndef VNDN_HELD_HPP
#define VNDN_HELD_HPP

#include "vndn-bridge.hpp"

#include <functional>
#include <unordered_map>

namespace vndn {

/// For hash tables.
inline uint64_t keyOf(ffi::Name name) {
  return uint64_t{name.content} << 32 | name.chunk;
}

/// Packets that wait for Rust's word. Those that it no longer needs go when the table has doubled.
template <class Packet> class Held {
public:
  explicit Held(std::function<bool(ffi::Name)> isNeeded) : m_isNeeded(std::move(isNeeded)) {}

  void put(ffi::Name name, const Packet& packet) {
    if (m_packets.size() >= m_sweepAt) {
      for (auto held = m_packets.begin(); held != m_packets.end();) {
        const ffi::Name its{uint32_t(held->first >> 32), uint32_t(held->first)};
        held = m_isNeeded(its) ? std::next(held) : m_packets.erase(held);
      }
      m_sweepAt = 2 * m_packets.size() + 16;
    }
    m_packets[keyOf(name)] = packet;
  }

  Packet& at(ffi::Name name) { return m_packets.at(keyOf(name)); }

private:
  std::function<bool(ffi::Name)> m_isNeeded;
  std::unordered_map<uint64_t, Packet> m_packets;
  size_t m_sweepAt = 0;
};

} // namespace vndn

#endif
