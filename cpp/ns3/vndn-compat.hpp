// What differs between the versions of ns-3 that the radio runs on.
#ifndef VNDN_COMPAT_HPP
#define VNDN_COMPAT_HPP

#include "ns3/double.h"
#include "ns3/yans-wifi-helper.h"
#include "ns3/yans-wifi-phy.h"

#include <cmath>

namespace vndn {
namespace compat {

inline void selectStandard(ns3::WifiHelper& wifi) {
  wifi.SetStandard(ns3::WIFI_STANDARD_80211p);
}

/// From 3.37, ns-3 states two thresholds for 20 MHz and lowers them for our 10 MHz, and senses
/// Wi-Fi frames by a threshold of their own. Earlier versions have one, used as it is given.
inline void setThresholds(ns3::YansWifiPhyHelper& phy, double sensitivityDbm, double senseDbm) {
  ns3::TypeId::AttributeInformation unused;
  const bool scales = ns3::YansWifiPhy::GetTypeId().LookupAttributeByName("CcaSensitivity", &unused);
  const double halvingDb = scales ? 10 * std::log10(2.0) : 0;
  phy.Set("RxSensitivity", ns3::DoubleValue(sensitivityDbm + halvingDb));
  phy.Set("CcaEdThreshold", ns3::DoubleValue(senseDbm));
  if (scales) {
    phy.Set("CcaSensitivity", ns3::DoubleValue(senseDbm + halvingDb));
  }
}

} // namespace compat
} // namespace vndn

#endif
