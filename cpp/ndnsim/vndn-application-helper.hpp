#ifndef VNDN_APPLICATION_HELPER_HPP
#define VNDN_APPLICATION_HELPER_HPP

#include "ns3/node-container.h"

#include <map>
#include <memory>
#include <string>

namespace vndn {

namespace ffi {
struct Helper;
}

/// Gives nodes of any ndnSIM scenario an application that is written in Rust or Python, beside any
/// others:
///
///     vndn::ApplicationHelper("awareness").Set("period", "0.5").Install(vehicles);
///
/// A mistake throws a std::exception that says what to change, and changes nothing.
class ApplicationHelper {
public:
  /// \param name one that `vndn applications` lists, or the prefix for a class in Python
  /// \param pythonClass FILE.py:Class
  explicit ApplicationHelper(const std::string& name, const std::string& pythonClass = "");

  /// \param key one of the application's settings
  ApplicationHelper& Set(const std::string& key, const std::string& value);

  /// What the application is told that its node is.
  /// \param role "vehicle", which is the default; "rsu"; or "producer", which is an RSU that
  /// produces
  ApplicationHelper& SetRole(const std::string& role);

  /// The application starts at once. Interests under its prefix go to it if it serves them, and
  /// otherwise by the FIB, as under best-route.
  /// \pre the nodes have the NDN stack, with all their faces
  void Install(const ns3::NodeContainer& nodes) const;
  void InstallAll() const { Install(ns3::NodeContainer::GetGlobal()); }

  /// The node's user wants this content of the catalog now.
  /// \pre the node runs `fetch`, or another application that takes requests
  static void Request(ns3::Ptr<ns3::Node> node, uint32_t content);

  /// Ends the applications, and gives their metrics over all nodes, by the names that results have.
  /// \pre Simulator::Run has returned, and Simulator::Destroy has not been called
  static std::map<std::string, double> Metrics();

private:
  std::shared_ptr<ffi::Helper> m_settings;
  std::string m_role = "vehicle";
};

} // namespace vndn

#endif
