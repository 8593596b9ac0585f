#include "vndn-apps.hpp"
#include "vndn-compat.hpp"
#include "vndn-packets.hpp"

#include "ns3/ndnSIM/model/null-transport.hpp"
#include "ns3/simulator.h"

#include <ndn-cxx/lp/tags.hpp>

namespace vndn {

using ::ndn::Data;
using ::ndn::Interest;

/// As in ndnSIM's own applications, a packet from NFD arrives in a later event of the same instant.
class AppLink final : public compat::LinkService {
public:
  static std::shared_ptr<nfd::Face> install(AppFaces& faces, ns3::ndn::L3Protocol& stack) {
    auto transport = std::make_unique<ns3::ndn::NullTransport>("appFace://", "appFace://",
                                                               ::ndn::nfd::FACE_SCOPE_LOCAL);
    const auto face =
        std::make_shared<nfd::Face>(std::make_unique<AppLink>(faces), std::move(transport));
    face->setMetric(1);
    stack.addFace(face);
    return face;
  }

  static AppLink& of(nfd::Face& face) { return static_cast<AppLink&>(*face.getLinkService()); }

  explicit AppLink(AppFaces& faces) : m_faces(faces) {}

  void inject(const Interest& interest) { receiveInterest(interest, 0); }
  void inject(const Data& data) { receiveData(data, 0); }

private:
  void holdInterest(const Interest&) override {
    ns3::Simulator::ScheduleNow(&AppFaces::onInterest, &m_faces);
  }

  void holdData(const Data& data) override {
    m_faces.m_nfd.engine.run().before_delivery(m_faces.m_nfd.id);
    // A cached copy keeps the hop count that it came with.
    const auto ingress = data.getTag<::ndn::lp::IncomingFaceIdTag>();
    const bool isCached = ingress && ingress->get() == nfd::face::FACEID_CONTENT_STORE;
    ns3::Simulator::ScheduleNow(&AppFaces::onData, &m_faces, data.shared_from_this(),
                                isCached ? 0 : hopsOf(data));
  }

  void doReceivePacket(const ::ndn::Block&, const nfd::EndpointId&) override {}

  AppFaces& m_faces;
};

AppFaces::AppFaces(NfdNode& node, ns3::ndn::L3Protocol& stack)
    : m_nfd(node), m_consumers(AppLink::install(*this, stack)),
      m_producers(AppLink::install(*this, stack)) {}

void AppFaces::perform(ffi::ActionKind kind) {
  ffi::Run& run = m_nfd.run();
  if (kind == ffi::ActionKind::Express) {
    const auto interest = makeInterest(run, m_nfd.id, run.express(m_nfd.id, now()));
    m_nfd.passInterest([&] { AppLink::of(*m_consumers).inject(*interest); });
    return;
  }
  ffi::DataHeader header{};
  if (run.publish(m_nfd.id, now(), header)) {
    answer(header);
  }
}

void AppFaces::onInterest() {
  ffi::DataHeader header{};
  if (m_nfd.run().produce(m_nfd.id, now(), header)) {
    answer(header);
  }
  m_nfd.engine.drain();
}

void AppFaces::onData(std::shared_ptr<const Data> data, uint64_t hops) {
  const ffi::DataHeader header = headerOf(*data, m_nfd.scenario.identify(data->getName()));
  m_nfd.run().deliver(m_nfd.id, now(), header, valueOf(data->getContent()), hops);
  m_nfd.engine.drain();
}

void AppFaces::answer(const ffi::DataHeader& header) {
  const auto data = makeData(m_nfd.engine.run(), header);
  m_nfd.pass([&] { AppLink::of(*m_producers).inject(*data); });
}

} // namespace vndn
