#include "vndn-strategy.hpp"
#include "vndn-packets.hpp"
#include "vndn-station.hpp"

namespace vndn {

NFD_REGISTER_STRATEGY(Strategy);

const ::ndn::Name& Strategy::getStrategyName() {
  static const auto name = ::ndn::Name("/localhost/nfd/strategy/vndn").appendVersion(1);
  return name;
}

void Strategy::install(Station& station) {
  nfd::StrategyChoice& choices = station.forwarder.getStrategyChoice();
  choices.insert(namePrefix(), getStrategyName());
  dynamic_cast<Strategy&>(choices.findEffectiveStrategy(namePrefix())).m_station = &station;
}

Strategy::Strategy(nfd::Forwarder& forwarder, const ::ndn::Name& name)
    : nfd::fw::Strategy(forwarder) {
  setInstanceName(makeInstanceName(name, getStrategyName()));
}

void Strategy::afterReceiveInterest(const ::ndn::Interest& interest, const nfd::FaceEndpoint&,
                                    const std::shared_ptr<nfd::pit::Entry>& entry) {
  Station& station = *m_station;
  const ffi::Route route = station.run.route(station.node, now(), station.pending);
  if (route != ffi::Route::Nowhere) {
    const bool isLocal = route == ffi::Route::Producer;
    sendInterest(interest, isLocal ? station.app->face() : *station.radioFace, entry);
  }
}

// Not through sendData, which lacks a return statement in ndnSIM 2.9 and crashes when optimized.
void Strategy::afterContentStoreHit(const ::ndn::Data& data, const nfd::FaceEndpoint& ingress,
                                    const std::shared_ptr<nfd::pit::Entry>&) {
  ingress.face.sendData(data);
}

} // namespace vndn
