package dev.platter.vhost;

/** The device-neutral feature bits of virtio and of the vhost-user protocol. */
final class Features {
  static final long LOG_ALL = 1L << 26;
  static final long INDIRECT_DESC = 1L << 28;
  static final long EVENT_IDX = 1L << 29;
  static final long PROTOCOL_FEATURES = 1L << 30;
  static final long VERSION_1 = 1L << 32;

  /** QEMU passes it on only if the device is behind an IOMMU. */
  static final long ACCESS_PLATFORM = 1L << 33;

  static final long RING_PACKED = 1L << 34;
  static final long OFFERED = INDIRECT_DESC | EVENT_IDX | PROTOCOL_FEATURES | VERSION_1;

  private static final long PROTOCOL_MQ = 1L << 0;
  private static final long PROTOCOL_REPLY_ACK = 1L << 3;
  private static final long PROTOCOL_BACKEND_REQ = 1L << 5;
  private static final long PROTOCOL_INFLIGHT = 1L << 12;
  private static final long PROTOCOL_RESET_DEVICE = 1L << 13;
  private static final long PROTOCOL_MEM_SLOTS = 1L << 15;
  static final long PROTOCOL_OFFERED =
      PROTOCOL_MQ
          | PROTOCOL_REPLY_ACK
          | PROTOCOL_BACKEND_REQ
          | PROTOCOL_INFLIGHT
          | PROTOCOL_RESET_DEVICE
          | PROTOCOL_MEM_SLOTS;

  private Features() {}
}
