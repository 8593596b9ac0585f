#ifndef VNDN_ERROR_TABLE_HPP
#define VNDN_ERROR_TABLE_HPP

#include "vndn-bridge.hpp"

#include "ns3/wifi-phy.h"

namespace vndn {

/// Has a radio lose each frame by its lowest SINR, and no longer bit by bit.
/// \param table must outlive the simulation
/// \param stream the number of its random stream
void installErrorTable(ns3::WifiPhy& phy, const rust::Vec<double>& table, int64_t stream);

} // namespace vndn

#endif
