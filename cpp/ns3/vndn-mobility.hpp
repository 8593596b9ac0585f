#ifndef VNDN_MOBILITY_HPP
#define VNDN_MOBILITY_HPP

#include "vndn-bridge.hpp"

#include "ns3/mobility-model.h"

namespace vndn {

/// Places a node where the run's trace has it, so that every engine sees the same positions.
class TraceMobility : public ns3::MobilityModel {
public:
  static ns3::TypeId GetTypeId();

  TraceMobility(ffi::Run& run, uint32_t node) : m_run(run), m_node(node) {}

  uint32_t node() const { return m_node; }

  /// Overrides from ns-3.46 on.
  virtual ns3::Ptr<ns3::MobilityModel> Copy() const;

private:
  ns3::Vector DoGetPosition() const override;
  ns3::Vector DoGetVelocity() const override;
  void DoSetPosition(const ns3::Vector&) override;

  ffi::Run& m_run;
  uint32_t m_node;
  // The channel asks several times for each frame.
  mutable int64_t m_knownAt = -1;
  mutable ns3::Vector m_position;
};

} // namespace vndn

#endif
