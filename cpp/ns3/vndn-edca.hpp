#ifndef VNDN_EDCA_HPP
#define VNDN_EDCA_HPP

#include "vndn-bridge.hpp"

#include "ns3/packet.h"
#include "ns3/wifi-net-device.h"

namespace vndn {

/// Gives a MAC with QoS these access categories. Each sends one frame for each access.
void configureEdca(ns3::WifiNetDevice& device, const rust::Vec<ffi::Category>& categories);

/// A MAC with QoS chooses the access category by it, and any other ignores it.
void setPriority(ns3::Packet& packet, uint8_t priority);

} // namespace vndn

#endif
