package dev.platter.drive.state;

import dev.platter.input.Checks;
import dev.platter.model.Model;
import dev.platter.model.ScsiIdentity;
import dev.platter.model.key.HexBytes;
import java.nio.ByteBuffer;
import java.util.HexFormat;
import java.util.Random;

/**
 * The names of a drive.
 *
 * @param serial 16 hex digits, from which the names follow that are not given
 * @param givenSerial from the model's file, and likewise {@code givenName}; empty for none
 * @param information what SET IDENTIFYING INFORMATION has stored
 */
public record DriveIdentity(
    String serial, String givenSerial, HexBytes givenName, HexBytes information) {
  public static final int MAX_INFORMATION_BYTES = 512;

  public DriveIdentity {
    Checks.require(serial.matches("[0-9A-F]{16}"), "the serial number is not 16 hex digits");
    Checks.require(
        givenSerial.matches("[ -~]{0," + ScsiIdentity.MAX_SERIAL + "}")
            && givenName.digits().matches("([0-9a-f]{16}){0,2}"),
        "a name is out of range");
    Checks.requireHex(information.digits(), MAX_INFORMATION_BYTES);
  }

  public static DriveIdentity of(Model model, Random random) {
    return new DriveIdentity(
        serialFrom(random),
        model.identity().serialNumber(),
        model.identity().worldWideName(),
        HexBytes.NONE);
  }

  /** With another serial number and world wide name. */
  public DriveIdentity renamed(Random random) {
    return new DriveIdentity(serialFrom(random), "", HexBytes.NONE, information);
  }

  public DriveIdentity withInformation(byte[] next) {
    return new DriveIdentity(serial, givenSerial, givenName, HexBytes.of(next));
  }

  /** As the drive shows it. */
  public String serialNumber(Model model) {
    int length = model.identity().serialLength();
    if (!givenSerial.isEmpty()) {
      return givenSerial;
    }
    return length <= serial.length()
        ? serial.substring(0, length)
        : serial.substring(0, 8) + "0".repeat(length - serial.length()) + serial.substring(8);
  }

  /** The NAA designator of the logical unit, of 8 or 16 bytes. */
  public byte[] worldWideName(Model model) {
    if (givenName.length() > 0) {
      return givenName.bytes();
    }
    long own = HexFormat.fromHexDigitsToLong(serial);
    ScsiIdentity scsi = model.identity();
    long name;
    if (model.ata().present()) {
      name = 5L << 60 | (long) model.ata().companyId() << 36 | own >>> 28;
    } else if (scsi.companyId() != 0) {
      // The last two bits tell the logical unit from its ports.
      name =
          5L << 60
              | (long) scsi.companyId() << 36
              | (own >>> 28 & ~3L)
              | (scsi.portsBeforeName() ? 3 : 0);
    } else {
      name = 3L << 60 | own >>> 4; // locally assigned
    }
    return ByteBuffer.allocate(8).putLong(name).array();
  }

  private static String serialFrom(Random random) {
    return HexFormat.of().withUpperCase().toHexDigits(random.nextLong());
  }
}
