#include "vndn-ad-hoc-helper.hpp"
#include "vndn-routing.hpp"
#include "vndn-user-scenario.hpp"

#include "ns3/wifi-net-device.h"

namespace vndn {

using ns3::Ptr;

namespace {

std::shared_ptr<nfd::Face> createFace(std::shared_ptr<ffi::Helper> settings, Ptr<ns3::Node>,
                                      Ptr<ns3::ndn::L3Protocol> stack, Ptr<ns3::NetDevice> device) {
  nfd::Forwarder& forwarder = *stack->getForwarder();
  const auto face = UserScenario::get().addFace(*settings, *stack, device);
  Strategy::install(forwarder, "/",
                    [&forwarder, radio = face.get()](const ::ndn::Interest& interest,
                                                     const nfd::Face& ingress,
                                                     const compat::PitEntry& entry) {
                      return chooseByFib(forwarder, *radio, interest, ingress, entry);
                    });
  return face;
}

} // namespace

AdHocHelper::AdHocHelper() : m_settings(makeHelper(ffi::HelperKind::AdHoc)) {}

AdHocHelper& AdHocHelper::Set(const std::string& key, const std::string& value) {
  m_settings->set(key, value);
  return *this;
}

AdHocHelper& AdHocHelper::SetProducerPlace(const ::ndn::Name& prefix, const ns3::Vector& place) {
  const ::ndn::Block& wire = prefix.wireEncode();
  const size_t size = wire.value_size();
  m_settings->set_producer_place({wire.wire() + (wire.size() - size), size}, {place.x, place.y});
  return *this;
}

void AdHocHelper::Attach(ns3::ndn::StackHelper& stack) const {
  stack.AddFaceCreateCallback(ns3::WifiNetDevice::GetTypeId(),
                              ns3::MakeBoundCallback(&createFace, m_settings));
}

} // namespace vndn
