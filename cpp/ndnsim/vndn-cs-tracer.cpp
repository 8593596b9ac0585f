#include "vndn-cs-tracer.hpp"
#include "vndn-policy-helper.hpp"

#include "ns3/names.h"
#include "ns3/simulator.h"

#include <fstream>
#include <iostream>

namespace vndn {

namespace {

struct Counts : ns3::SimpleRefCount<Counts> {
  void onHit(const ::ndn::Interest&, const ::ndn::Data&) { ++hits; }
  void onMiss(const ::ndn::Interest&) { ++misses; }

  std::string node;
  uint64_t hits = 0;
  uint64_t misses = 0;
};

struct Log : ns3::SimpleRefCount<Log> {
  std::ostream& out() { return path == "-" ? std::cout : file; }

  void flush() {
    if (!out().flush()) {
      throw std::runtime_error("vndn::CsTracer cannot write " + path);
    }
  }

  void beginPeriod() { ns3::Simulator::Schedule(period, &Log::endPeriod, ns3::Ptr<Log>(this)); }

  void endPeriod() {
    write();
    beginPeriod();
  }

  /// Simulator::Stop comes before the rows of its own instant, which would be lost.
  void endRun() {
    if (ns3::Simulator::Now() > written) {
      write();
    }
  }

  void write() {
    written = ns3::Simulator::Now();
    const double time = written.ToDouble(ns3::Time::S);
    for (const auto& counts : nodes) {
      out() << time << "\t" << counts->node << "\tCacheHits\t" << std::exchange(counts->hits, 0)
            << "\n"
            << time << "\t" << counts->node << "\tCacheMisses\t" << std::exchange(counts->misses, 0)
            << "\n";
    }
    flush();
  }

  std::string path;
  std::ofstream file;
  ns3::Time period;
  ns3::Time written;
  std::vector<ns3::Ptr<Counts>> nodes;
};

} // namespace

void CsTracer::Install(const ns3::NodeContainer& nodes, const std::string& file, ns3::Time period) {
  const auto log = ns3::Create<Log>();
  for (auto node = nodes.Begin(); node != nodes.End(); ++node) {
    if (const auto store = (*node)->GetObject<ContentStore>()) {
      const auto counts = ns3::Create<Counts>();
      const std::string name = ns3::Names::FindName(*node);
      counts->node = name.empty() ? std::to_string((*node)->GetId()) : name;
      store->TraceConnectWithoutContext("Hit", ns3::MakeCallback(&Counts::onHit, counts));
      store->TraceConnectWithoutContext("Miss", ns3::MakeCallback(&Counts::onMiss, counts));
      log->nodes.push_back(counts);
    }
  }
  if (log->nodes.empty() || !period.IsStrictlyPositive()) {
    throw std::logic_error(
        "vndn::CsTracer needs a period above 0, and a vndn::PolicyHelper installed before it");
  }
  log->path = file;
  log->period = period;
  if (file != "-") {
    log->file.open(file);
  }
  log->out() << "Time\tNode\tType\tPackets\t\n";
  log->flush();
  log->beginPeriod();
  ns3::Simulator::ScheduleDestroy(&Log::endRun, log);
}

} // namespace vndn
