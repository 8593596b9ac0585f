#ifndef VNDN_ROAD_HPP
#define VNDN_ROAD_HPP

#include "vndn-engine.hpp"
#include "vndn-radio.hpp"

#include <memory>

namespace vndn {

/// One of our scenarios in ns-3: its nodes, radio and wires. A subclass supplies what lies above.
class Road : public Engine {
public:
  explicit Road(ffi::Run& run) : Engine(run), m_setup(run.setup()) {}

  /// Simulates to the end, has Rust print the result, and tears ns-3 down. Reports a failure, and
  /// returns the exit code.
  int simulateToExit();

  void transmit(const ffi::Frame& frame, ns3::Ptr<ns3::Packet> packet) final;

  const ffi::Setup& setup() const { return m_setup; }

protected:
  virtual void beforeRadio(const ns3::NodeContainer&) {}
  virtual void receive(uint32_t node, uint32_t frame, const ns3::Packet& packet) = 0;
  /// Takes the actions that concern packets.
  virtual void handlePacket(const ffi::Action& action) = 0;
  virtual void beforeResult() {}
  /// Over all nodes, where the forwarder is not Rust's.
  virtual size_t pitEntries() const { return 0; }

private:
  void simulate();
  std::unique_ptr<Medium> makeRadio();
  void describe(uint32_t node) final;
  void perform(const ffi::Action& action) final;
  uint32_t contextOf(uint32_t node) const final;
  /// The node's radio has decoded a frame, and the node acts on it now or later.
  void hear(uint32_t node, uint32_t frame, const ns3::Packet& packet);
  void act(uint32_t node, uint32_t frame, ns3::Ptr<ns3::Packet> packet, double signalDbm);
  void arrive(uint32_t node, uint32_t frame, ns3::Ptr<ns3::Packet> packet);

  ffi::Setup m_setup;
  ns3::NodeContainer m_nodes;
  std::unique_ptr<Medium> m_radio;
};

} // namespace vndn

#endif
