// All that differs between the versions of ns-3 and ndnSIM that vndn runs on.
#ifndef VNDN_COMPAT_HPP
#define VNDN_COMPAT_HPP

// `build.sh install` writes it, with VNDN_NDNSIM as 28 or 29. Stock ns-3 has none.
#if __has_include("vndn-version.hpp")
#include "vndn-version.hpp"
#else
#define VNDN_NDNSIM 0
#endif

#include "ns3/double.h"
#include "ns3/yans-wifi-helper.h"
#include "ns3/yans-wifi-phy.h"

#if VNDN_NDNSIM
#include "ns3/ndnSIM/NFD/daemon/face/link-service.hpp"
#if VNDN_NDNSIM == 28
#include "ns3/ndnSIM/NFD/daemon/fw/best-route-strategy2.hpp"
#else
#include "ns3/ndnSIM/NFD/daemon/fw/best-route-strategy.hpp"
#endif

#include <ndn-cxx/util/sha256.hpp>
#endif

#include <cmath>
#include <cstring>

// The arguments of the PHY's MonitorSnifferRx that follow the signal's power.
#if VNDN_NDNSIM == 28
#define VNDN_SNIFFER_EXTRAS
#else
#define VNDN_SNIFFER_EXTRAS uint16_t
#endif

// What an ErrorRateModel overrides. Of its arguments, only the SINR has a name.
#if VNDN_NDNSIM == 28
#define VNDN_CHUNK_SUCCESS_RATE(sinr)                                                              \
  GetChunkSuccessRate(ns3::WifiMode, ns3::WifiTxVector, double sinr, uint64_t)
#else
#define VNDN_CHUNK_SUCCESS_RATE(sinr)                                                              \
  DoGetChunkSuccessRate(ns3::WifiMode, const ns3::WifiTxVector&, double sinr, uint64_t, uint8_t,   \
                        ns3::WifiPpduField, uint16_t)
#endif

namespace vndn {
namespace compat {

#if VNDN_NDNSIM == 28
/// ns-3.30 still does this by itself after a broadcast.
template <class Txop> void resetWindow(Txop&, int) {}
#else
/// From 3.37, a queue has a contention window for each link. The second argument is 0.
template <class Txop> auto resetWindow(Txop& queue, int) -> decltype(queue.ResetCw()) {
  queue.ResetCw();
}

template <class Txop> void resetWindow(Txop& queue, long link) {
  queue.ResetCw(link);
}
#endif

constexpr const char* QUEUE_SIZE_ATTRIBUTE =
    VNDN_NDNSIM == 28 ? "ns3::WifiMacQueue::MaxQueueSize" : "ns3::WifiMacQueue::MaxSize";

inline void selectStandard(ns3::WifiHelper& wifi) {
#if VNDN_NDNSIM == 28
  wifi.SetStandard(ns3::WIFI_PHY_STANDARD_80211_10MHZ);
#else
  wifi.SetStandard(ns3::WIFI_STANDARD_80211p);
#endif
}

/// From 3.37, ns-3 states two thresholds for 20 MHz and lowers them for our 10 MHz, and senses
/// Wi-Fi frames by a threshold of their own. Earlier versions have one, used as it is given.
inline void setThresholds(ns3::YansWifiPhyHelper& phy, double sensitivityDbm, double senseDbm) {
  ns3::TypeId::AttributeInformation unused;
  const bool scales =
      ns3::YansWifiPhy::GetTypeId().LookupAttributeByName("CcaSensitivity", &unused);
  const double halvingDb = scales ? 10 * std::log10(2.0) : 0;
  phy.Set("RxSensitivity", ns3::DoubleValue(sensitivityDbm + halvingDb));
  phy.Set("CcaEdThreshold", ns3::DoubleValue(senseDbm));
  if (scales) {
    phy.Set("CcaSensitivity", ns3::DoubleValue(senseDbm + halvingDb));
  }
}

#if VNDN_NDNSIM

using PitEntry = std::shared_ptr<nfd::pit::Entry>;

#if VNDN_NDNSIM == 28
using BestRoute = nfd::fw::BestRouteStrategy2;
#else
using BestRoute = nfd::fw::BestRouteStrategy;
#endif

/// Best-route, with one hook before it. It answers a hit without Strategy::sendData, which lacks a
/// return statement in ndnSIM 2.9 and crashes when optimized.
class Strategy : public BestRoute {
public:
  explicit Strategy(nfd::Forwarder& forwarder) : BestRoute(forwarder) {}

protected:
  /// Says whether best-route is to forward the Interest too.
  virtual bool route(const ::ndn::Interest&, const nfd::Face& ingress, const PitEntry&) = 0;

#if VNDN_NDNSIM == 28
  void forward(const ::ndn::Interest& interest, nfd::Face& egress, const PitEntry& entry) {
    sendInterest(entry, nfd::FaceEndpoint(egress, 0), interest);
  }
  void afterReceiveInterest(const nfd::FaceEndpoint& ingress, const ::ndn::Interest& interest,
                            const PitEntry& entry) final {
    if (route(interest, ingress.face, entry)) {
      BestRoute::afterReceiveInterest(ingress, interest, entry);
    }
  }
  void afterContentStoreHit(const PitEntry&, const nfd::FaceEndpoint& ingress,
                            const ::ndn::Data& data) final {
    ingress.face.sendData(data, 0);
  }
#else
  void forward(const ::ndn::Interest& interest, nfd::Face& egress, const PitEntry& entry) {
    sendInterest(interest, egress, entry);
  }
  void afterReceiveInterest(const ::ndn::Interest& interest, const nfd::FaceEndpoint& ingress,
                            const PitEntry& entry) final {
    if (route(interest, ingress.face, entry)) {
      BestRoute::afterReceiveInterest(interest, ingress, entry);
    }
  }
  void afterContentStoreHit(const ::ndn::Data& data, const nfd::FaceEndpoint& ingress,
                            const PitEntry&) final {
    ingress.face.sendData(data);
  }
#endif
};

/// A link service that sends no Nack.
class LinkService : public nfd::face::LinkService {
protected:
  virtual void holdInterest(const ::ndn::Interest& interest) = 0;
  virtual void holdData(const ::ndn::Data& data) = 0;

private:
#if VNDN_NDNSIM == 28
  void doSendInterest(const ::ndn::Interest& it, const nfd::EndpointId&) final {
    holdInterest(it);
  }
  void doSendData(const ::ndn::Data& data, const nfd::EndpointId&) final {
    holdData(data);
  }
  void doSendNack(const ::ndn::lp::Nack&, const nfd::EndpointId&) final {}
#else
  void doSendInterest(const ::ndn::Interest& interest) final {
    holdInterest(interest);
  }
  void doSendData(const ::ndn::Data& data) final {
    holdData(data);
  }
  void doSendNack(const ::ndn::lp::Nack&) final {}
#endif
};

inline uint32_t nonceOf(const ::ndn::Interest& interest) {
#if VNDN_NDNSIM == 28
  return interest.getNonce();
#else
  const auto bytes = interest.getNonce();
  return uint32_t{bytes[0]} << 24 | uint32_t{bytes[1]} << 16 | uint32_t{bytes[2]} << 8 | bytes[3];
#endif
}

inline void signWithDigest(::ndn::Data& data) {
  const ::ndn::SignatureInfo info(::ndn::tlv::DigestSha256);
  ::ndn::EncodingBuffer encoder;
#if VNDN_NDNSIM == 28
  data.setSignature(::ndn::Signature(info));
  data.wireEncode(encoder, true);
  const auto digest = ::ndn::util::Sha256::computeDigest(encoder.buf(), encoder.size());
  data.wireEncode(encoder, ::ndn::Block(::ndn::tlv::SignatureValue, digest));
#else
  data.setSignatureInfo(info);
  data.wireEncode(encoder, true);
  data.wireEncode(encoder, *::ndn::util::Sha256::computeDigest(encoder));
#endif
}

inline void attachSignature(::ndn::Data& data, const ::ndn::SignatureInfo& info,
                            ::ndn::ConstBufferPtr value) {
#if VNDN_NDNSIM == 28
  data.setSignature(::ndn::Signature(info, ::ndn::Block(::ndn::tlv::SignatureValue, value)));
#else
  data.setSignatureInfo(info).setSignatureValue(value);
#endif
  data.wireEncode();
}

#endif

} // namespace compat
} // namespace vndn

#endif
