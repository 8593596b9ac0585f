#ifndef VNDN_STRATEGY_HPP
#define VNDN_STRATEGY_HPP

#include "ns3/ndnSIM/NFD/daemon/fw/strategy.hpp"

namespace vndn {

class Station;

/// Sends each Interest where Rust says. Deferral and suppression happen below, in AdHocLink.
class Strategy final : public nfd::fw::Strategy {
public:
  static const ::ndn::Name& getStrategyName();

  /// Makes this the station's strategy for our names.
  static void install(Station& station);

  Strategy(nfd::Forwarder& forwarder, const ::ndn::Name& name);

  void afterReceiveInterest(const ::ndn::Interest& interest, const nfd::FaceEndpoint& ingress,
                            const std::shared_ptr<nfd::pit::Entry>& entry) override;

  void afterContentStoreHit(const ::ndn::Data& data, const nfd::FaceEndpoint& ingress,
                            const std::shared_ptr<nfd::pit::Entry>& entry) override;

private:
  Station* m_station = nullptr;
};

} // namespace vndn

#endif
