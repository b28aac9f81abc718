package dev.platter.model;

import dev.platter.model.key.HexBytes;
import dev.platter.model.key.Key;
import java.util.List;

/**
 * What INQUIRY says of the drive, and its ports.
 *
 * @param scsiVersion the VERSION field
 * @param serialNumber of a new drive; empty for one that follows from its seed
 * @param worldWideName likewise
 * @param companyId in a name that follows from the seed; zero for a locally assigned name
 * @param serialWidth of VPD page 80h, in which the serial number is right-aligned
 * @param inquirySerialLength how much of it the standard data has, from byte 36
 * @param inquiryNotice at byte 96 of the standard data
 * @param formFactor its code in VPD page B1h
 * @param portsBeforeName their addresses are the name less 2 and 1, and not plus 1 and 2
 */
public record ScsiIdentity(
    @Key(name = "vendor", max = 8, otherwise = "'PLATTER'", fixed = true) String vendor,
    @Key(name = "product", max = 16, otherwise = "'GENERIC DISK'", fixed = true) String product,
    @Key(name = "revision", max = 4, otherwise = "'0001'", fixed = true) String revision,
    @Key(name = "serial-length", min = 8, max = 20, otherwise = "16", fixed = true)
        int serialLength,
    @Key(name = "scsi-version", min = 3, max = 7, otherwise = "7") int scsiVersion,
    @Key(name = "serial-number", max = ScsiIdentity.MAX_SERIAL, otherwise = "''", fixed = true)
        String serialNumber,
    @Key(name = "world-wide-name", max = 16, otherwise = "''", fixed = true) HexBytes worldWideName,
    @Key(name = "company-id", isCode = true, max = 0xFFFFFF, otherwise = "0", fixed = true)
        int companyId,
    @Key(name = "serial-width", max = 32, otherwise = "0", fixed = true) int serialWidth,
    @Key(name = "inquiry-length", min = 36, max = 255, otherwise = "96") int inquiryLength,
    @Key(name = "inquiry-serial-length", max = 20, otherwise = "0") int inquirySerialLength,
    @Key(name = "inquiry-notice", max = 64, otherwise = "''") String inquiryNotice,
    @Key(name = "form-factor", max = 15, otherwise = "0") int formFactor,
    @Key(name = "transport", otherwise = "'none'") Transport transport,
    @Key(name = "sas-ports", maxItems = 2, otherwise = "[]") List<Port> ports,
    @Key(name = "ports-before-name", otherwise = "false", fixed = true) boolean portsBeforeName) {
  public static final int MAX_SERIAL = 64;

  /** The interface that the drive says it has. */
  public enum Transport {
    NONE(0xF),
    FIBRE_CHANNEL(0x0),
    PARALLEL(0x1),
    SAS(0x6);

    /** The PROTOCOL IDENTIFIER. */
    public final int code;

    Transport(int code) {
      this.code = code;
    }
  }

  /**
   * A SAS port, which has one phy.
   *
   * @param attached the code of the device type: 0 for none, 1 for an adapter, 2 for an expander
   * @param rate the code of the link rate: 9 for 3 Gb/s, 10 for 6, 11 for 12
   * @param errors invalid dwords, disparity errors, losses of synchronization, reset problems
   */
  public record Port(
      @Key(name = "attached", max = 7, otherwise = "0") int attached,
      @Key(name = "rate", max = 15, otherwise = "0") int rate,
      @Key(name = "attached-address", isCode = true, max = Long.MAX_VALUE, otherwise = "0")
          long attachedAddress,
      @Key(name = "attached-phy", max = 255, otherwise = "0") int attachedPhy,
      @Key(name = "generation", max = 255, otherwise = "0") int generation,
      @Key(name = "errors", max = 0xFFFFFFFFL, minItems = 4, maxItems = 4, otherwise = "[0,0,0,0]")
          List<Long> errors,
      @Key(name = "events", maxItems = 16, otherwise = "[]") List<PhyEvent> events) {}

  /** A phy event descriptor. */
  public record PhyEvent(
      @Key(name = "source", isCode = true, max = 255, otherwise = "") int source,
      @Key(name = "count", max = 0xFFFFFFFFL, otherwise = "0") long count) {}
}
