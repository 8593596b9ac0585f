#ifndef VNDN_MEDIUM_HPP
#define VNDN_MEDIUM_HPP

#include "vndn-bridge.hpp"

#include "ns3/packet.h"

#include <functional>

namespace vndn {

/// The radios of a set of nodes: 802.11p, or the sidelink. Nodes start off the air.
class Medium {
public:
  using Receiver = std::function<void(uint32_t node, uint32_t frame, const ns3::Packet&)>;
  using Listener = std::function<void(uint32_t node, uint32_t frame)>;

  Medium() = default;
  Medium(const Medium&) = delete;
  virtual ~Medium() = default;

  virtual void setOnAir(uint32_t node, bool isOnAir) = 0;
  virtual bool isOnAir(uint32_t node) const = 0;

  /// Neighbours overhear a unicast too.
  /// \param frame a number that reaches the receivers without taking airtime
  virtual void send(uint32_t from, ffi::Hop hop, uint32_t frame, uint8_t priority,
                    ns3::Ptr<ns3::Packet> packet) = 0;

  virtual ffi::RadioTotals totals() const = 0;

  /// Makes state() available.
  virtual void probe(Listener afterTransmission) = 0;
  virtual ffi::RadioState state(uint32_t node) const = 0;
  /// For a frame that the node acts on some time after it was decoded.
  virtual void recallSignal(uint32_t node, double dbm) = 0;

  /// The run is over.
  /// \throw std::runtime_error if a file could not be written
  virtual void close() {}
};

} // namespace vndn

#endif
