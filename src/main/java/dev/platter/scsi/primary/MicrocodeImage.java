package dev.platter.scsi.primary;

import dev.platter.scsi.Condition;
import dev.platter.scsi.Sense;
import java.io.ByteArrayOutputStream;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * An image of microcode, as far as it has arrived. Its first line is "PLATTER-FIRMWARE REVISION
 * LENGTH", with the length of the whole image, and its last 64 bytes are the SHA-256 of all before
 * them, in hex.
 */
final class MicrocodeImage {
  /** What the three bytes of BUFFER OFFSET can reach. */
  static final int MAX_BYTES = 1 << 24;

  private static final int MAX_HEADER_BYTES = 64;
  private static final int DIGEST_BYTES = 64;
  private static final Pattern HEADER =
      Pattern.compile("PLATTER-FIRMWARE +([!-~]{1,4}) +([0-9]{1,8}) *\r?\n");

  private final ByteArrayOutputStream received = new ByteArrayOutputStream();
  private String revision = "";

  /** Zero until the header is there. */
  private int length;

  int size() {
    return received.size();
  }

  String revision() {
    return revision;
  }

  /**
   * Returns whether the image is now whole. One that cannot be right is refused as soon as that
   * shows.
   */
  boolean add(byte[] segment) throws Sense {
    received.writeBytes(segment);
    if (length == 0 && size() >= MAX_HEADER_BYTES) {
      Matcher header =
          HEADER.matcher(
              new String(received.toByteArray(), 0, MAX_HEADER_BYTES, StandardCharsets.US_ASCII));
      require(header.lookingAt());
      revision = header.group(1);
      length = Integer.parseInt(header.group(2));
      require(length >= header.end() + DIGEST_BYTES && length <= MAX_BYTES);
    }
    if (length == 0 || size() < length) {
      return false;
    }
    require(size() == length);
    byte[] image = received.toByteArray();
    int end = length - DIGEST_BYTES;
    require(
        digestOf(image, end)
            .equalsIgnoreCase(new String(image, end, DIGEST_BYTES, StandardCharsets.US_ASCII)));
    return true;
  }

  private static String digestOf(byte[] image, int length) {
    try {
      MessageDigest digest = MessageDigest.getInstance("SHA-256");
      digest.update(image, 0, length);
      return HexFormat.of().formatHex(digest.digest());
    } catch (NoSuchAlgorithmException e) {
      throw new LinkageError("every Java has SHA-256", e);
    }
  }

  private static void require(boolean holds) throws Sense {
    if (!holds) {
      throw new Sense(Condition.INVALID_FIELD_IN_PARAMETER_LIST);
    }
  }
}
