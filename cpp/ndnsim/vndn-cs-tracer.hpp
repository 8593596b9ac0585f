#ifndef VNDN_CS_TRACER_HPP
#define VNDN_CS_TRACER_HPP

#include "ns3/node-container.h"
#include "ns3/nstime.h"

#include <string>

namespace vndn {

/// Writes hits and misses in the format of ndnSIM's CsTracer, which itself writes only zeros.
class CsTracer {
public:
  /// \param file "-" for standard output
  /// \pre a PolicyHelper has been installed; nodes without one are left out
  /// \throw std::runtime_error if the file cannot be written, now or later
  static void Install(const ns3::NodeContainer& nodes, const std::string& file,
                      ns3::Time period = ns3::Seconds(0.5));

  static void InstallAll(const std::string& file, ns3::Time period = ns3::Seconds(0.5)) {
    Install(ns3::NodeContainer::GetGlobal(), file, period);
  }
};

} // namespace vndn

#endif
