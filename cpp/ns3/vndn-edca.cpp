#include "vndn-edca.hpp"
#include "vndn-compat.hpp"

#include "ns3/pointer.h"
#include "ns3/qos-txop.h"
#include "ns3/qos-utils.h"
#include "ns3/socket.h"
#include "ns3/wifi-mac-header.h"
#include "ns3/wifi-mac.h"

namespace vndn {

using namespace ns3;

namespace {

Ptr<QosTxop> queueOf(const WifiMac& mac, uint8_t priority) {
  // In the order of AcIndex.
  static const std::string ATTRIBUTES[] = {"BE_Txop", "BK_Txop", "VI_Txop", "VO_Txop"};
  PointerValue queue;
  mac.GetAttribute(ATTRIBUTES[QosUtilsMapTidToAc(priority)], queue);
  return queue.Get<QosTxop>();
}

// 802.11 resets the window after a broadcast, and ns-3 does not. So a node that only broadcasts
// would keep a wider one for ever, after each collision between two of its own queues.
void resetWindow(WifiMac* mac, Ptr<const Packet> frame, double) {
  WifiMacHeader header;
  frame->PeekHeader(header);
  if (header.IsQosData() && header.GetAddr1().IsGroup()) {
    compat::resetWindow(*queueOf(*mac, header.GetQosTid()), 0);
  }
}

} // namespace

void configureEdca(WifiNetDevice& device, const rust::Vec<ffi::Category>& categories) {
  for (const ffi::Category& category : categories) {
    const Ptr<QosTxop> queue = queueOf(*device.GetMac(), category.priority);
    queue->SetMinCw(category.cw_min);
    queue->SetMaxCw(category.cw_max);
    queue->SetAifsn(category.aifsn);
    queue->SetTxopLimit(Time());
  }
  device.GetPhy()->TraceConnectWithoutContext(
      "PhyTxBegin", MakeBoundCallback(&resetWindow, PeekPointer(device.GetMac())));
}

void setPriority(Packet& packet, uint8_t priority) {
  if (priority != 0) {
    SocketPriorityTag tag;
    tag.SetPriority(priority);
    packet.ReplacePacketTag(tag);
  }
}

} // namespace vndn
