#ifndef VNDN_NFD_NODE_HPP
#define VNDN_NFD_NODE_HPP

#include "vndn-engine.hpp"

#include "ns3/ndnSIM/NFD/daemon/fw/forwarder.hpp"
#include "ns3/ndnSIM/model/ndn-l3-protocol.hpp"

namespace vndn {

class AdHocLink;
struct Decoded;
class CsPolicy;

/// What differs between our own scenarios and the user's, as far as a node's NFD can tell.
class Scenario {
public:
  virtual ~Scenario() = default;

  /// Whether Rust is to hear of packets with this name. It is not of NFD's own.
  virtual bool isContent(const ::ndn::Name& name) = 0;
  virtual ffi::Name identify(const ::ndn::Name& name) = 0;

  /// Whether a packet that is none of Rust's business may stay in the store, and any frame be
  /// malformed.
  virtual bool isTheUsers() const = 0;

  /// For a packet that the strategy sends and the face no longer holds.
  virtual std::shared_ptr<const ::ndn::Interest> rebuild(uint32_t node,
                                                         const ffi::InterestHeader& header) = 0;
  virtual std::shared_ptr<const ::ndn::Data> rebuild(const ffi::DataHeader& header) = 0;

  /// The faces share it.
  std::shared_ptr<Decoded> lastDecoded;
};

/// Tells Rust what one node's NFD does. A packet from our own face or applications is one that Rust
/// has seen; any other is first adopted.
class NfdNode {
public:
  NfdNode(Engine& engine, Scenario& scenario, uint32_t id, ns3::ndn::L3Protocol& stack);
  NfdNode(const NfdNode&) = delete;

  /// Runs `inject`, which hands NFD a packet that Rust has seen.
  template <class Inject> void pass(Inject inject) {
    beforePassing();
    inject();
    m_isPassing = false;
  }

  /// The same for an Interest, which the store may have to leave to the source.
  template <class Inject> void passInterest(Inject inject) {
    nfd::Cs& cs = forwarder.getCs();
    const bool isServing = cs.shouldServe();
    cs.enableServe(isServing && !engine.run().is_for_source(id));
    pass(inject);
    cs.enableServe(isServing);
  }

  /// Whether the packet in NFD's pipeline came by pass().
  bool isPassing() const { return m_isPassing; }

  /// Has the store drop what Rust has evicted.
  void evict();

  /// Has Rust's actions carried out once NFD is done with a packet that did not come by pass().
  void drainSoon();

  /// Whether Rust is still to be asked about the Interest in NFD's pipeline. It is then no longer.
  bool takeUnforwarded() { return std::exchange(m_isUnforwarded, false); }

  /// The names of the radio's Interests that the Data in NFD's pipeline satisfies.
  std::vector<ffi::Name> takeSatisfied() { return std::exchange(m_satisfied, {}); }

  ffi::Run& run() { return engine.at(id); }

  Engine& engine;
  Scenario& scenario;
  const uint32_t id;
  nfd::Forwarder& forwarder;
  /// Either may be missing in the user's scenario.
  CsPolicy* store = nullptr;
  AdHocLink* link = nullptr;

  /// With the Interest, the Data, and whether that is stale.
  ::ndn::util::Signal<NfdNode, ::ndn::Interest, ::ndn::Data, bool> hit;
  ::ndn::util::Signal<NfdNode, ::ndn::Interest> miss;

private:
  void beforePassing();
  const nfd::Face& adopt(const ::ndn::Interest& interest);
  void afterHit(const ::ndn::Interest& interest, const ::ndn::Data& data);
  void afterMiss(const ::ndn::Interest& interest);
  void beforeSatisfy(const nfd::pit::Entry& entry);

  nfd::FaceTable& m_faces;
  ::ndn::util::signal::ScopedConnection m_hits, m_misses, m_satisfactions;
  std::vector<ffi::Name> m_satisfied;
  bool m_isPassing = false;
  bool m_isUnforwarded = false;
};

} // namespace vndn

#endif
