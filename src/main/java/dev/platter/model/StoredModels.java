package dev.platter.model;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.platter.model.key.Key;
import java.nio.ByteBuffer;
import java.util.Map;
import java.util.Set;
import java.util.zip.CRC32;
import org.jspecify.annotations.Nullable;

/** Reads the model that a drive was stored with. Nothing in it comes from today's models. */
public final class StoredModels {
  /** Where {@code generic} had other values in format version 1 than {@link Key#otherwise} has. */
  private static final Map<String, String> VERSION_1_DEFAULTS =
      Map.of(
          "commands",
          """
          [0x00, 0x03, 0x04, 0x07, 0x08, 0x0A, 0x12, 0x15, 0x1A, 0x1B, 0x25, 0x28, 0x2A, 0x2F, 0x35,
           0x37, 0x38, 0x3E, 0x3F, 0x4D, 0x55, 0x5A, 0x7F, 0x88, 0x8A, 0x8F, 0x91, 0x9E, 0x9F, 0xA0,
           0xA3, 0xA8, 0xAA, 0xAF, 0xB7]
          """,
          "vpd-pages",
          "[0x80, 0x83, 0x86, 0xB0, 0xB1, 0xB8]");

  /** Versions 1 and 2 stored a model's file as it was. These are the CRC-32s of their own files. */
  private static final Set<Long> RELEASED_FILES =
      Set.of(
          0x28AA7309L,
          0x35875ECAL,
          0x47B59B8AL,
          0x749B7216L,
          0xD1DFCAD4L,
          0x95EEC14BL,
          0xCCBE3F86L,
          0xD64397B1L,
          0xC4EE4BD3L,
          0xEBA50595L,
          0xA70E6A7CL);

  private record Parsed(ByteBuffer file, int formatVersion, Model model) {}

  /** A start reads one file more than once, and the drives of a daemon often have the same. */
  private static volatile @Nullable Parsed latest;

  private StoredModels() {}

  /** A mistake is an IllegalArgumentException. */
  public static Model parse(byte[] file, int formatVersion) {
    Parsed known = latest;
    if (known == null
        || known.formatVersion() != formatVersion
        || !known.file().equals(ByteBuffer.wrap(file))) {
      known = new Parsed(ByteBuffer.wrap(file.clone()), formatVersion, read(file, formatVersion));
      latest = known;
    }
    return known.model();
  }

  private static Model read(byte[] file, int formatVersion) {
    CRC32 crc = new CRC32();
    crc.update(file);
    Map<String, String> defaults = formatVersion == 1 ? VERSION_1_DEFAULTS : Map.of();
    return ModelReader.read(
        new String(file, UTF_8),
        RELEASED_FILES.contains(crc.getValue()) ? Boolean.TRUE : null,
        key ->
            defaults.containsKey(key)
                ? ModelReader.valueOf(key, defaults.get(key))
                : ModelReader.otherwise(key));
  }
}
