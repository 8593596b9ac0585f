#ifndef VNDN_STAGE_HPP
#define VNDN_STAGE_HPP

#include "vndn-bridge.hpp"
#include "vndn-radio.hpp"

#include <functional>
#include <memory>

namespace vndn {

/// The simulated time as the bridge takes it.
int64_t now();

/// One run in ns-3: its nodes, radio and timers. A subclass supplies what lies above the radio.
class Stage {
public:
  explicit Stage(ffi::Run& run);
  Stage(const Stage&) = delete;
  virtual ~Stage() = default;

  /// Simulates to the end and has Rust print the result.
  void play();

  /// Carries out the steps that Rust has queued.
  /// \pre no forwarding pipeline is running
  void drain();

  /// Puts the frame of a step on the radio, or on its wire.
  void send(const ffi::Step& step, ns3::Ptr<ns3::Packet> packet);

  ffi::Run& run() { return m_run; }
  const ffi::Setup& setup() const { return m_setup; }

protected:
  virtual void beforeRadio(const ns3::NodeContainer&) {}
  virtual void receive(uint32_t node, uint32_t frame, const ns3::Packet& packet) = 0;
  /// Takes the steps that concern packets.
  virtual void perform(const ffi::Step& step) = 0;
  virtual void beforeResult() {}

private:
  void wake(uint32_t node, uint32_t token);
  void arrive(uint32_t node, uint32_t frame, ns3::Ptr<ns3::Packet> packet);

  ffi::Run& m_run;
  ffi::Setup m_setup;
  ns3::NodeContainer m_nodes;
  std::unique_ptr<Radio> m_radio;
};

/// Plays the stage and tears ns-3 down. Reports a failure, and returns the exit code.
int playToExit(Stage& stage);

} // namespace vndn

#endif
