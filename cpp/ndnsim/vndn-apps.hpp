#ifndef VNDN_APPS_HPP
#define VNDN_APPS_HPP

#include "vndn-bridge.hpp"

#include "ns3/ndnSIM/apps/ndn-app.hpp"

namespace vndn {

class Station;

/// The face between NFD and a consumer or a producer, which is in Rust.
class App final : public ns3::ndn::App {
public:
  static ns3::TypeId GetTypeId();

  explicit App(Station& station) : m_station(station) {}

  nfd::Face& face() const { return *m_face; }

  /// As the consumer, asks for a chunk.
  void express(ffi::Name name);

  void OnData(std::shared_ptr<const ::ndn::Data> data) override;

  /// As the producer, answers.
  void OnInterest(std::shared_ptr<const ::ndn::Interest> interest) override;

private:
  void StartApplication() override;
  void DoDispose() override;

  Station& m_station;
};

} // namespace vndn

#endif
