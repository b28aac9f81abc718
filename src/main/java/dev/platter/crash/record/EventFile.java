package dev.platter.crash.record;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedInputStream;
import java.io.DataInputStream;
import java.io.EOFException;
import java.io.FileInputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * The format of a record's file of events, which docs/crash.md describes. Each entry has its own
 * checksum, so a file that was cut short can be read as far as it is whole.
 */
public final class EventFile {
  static final int VERSION = 1;

  private static final byte[] MAGIC = "PLATTER-RECORD\n".getBytes(UTF_8);
  private static final int HEADER_BYTES = 26;
  private static final int MAX_DISKS = 256;

  /** More than any command can write. */
  private static final int MAX_DATA_BYTES = 1 << 28;

  /** Takes the entries of a file. An entry that cannot be right is an IllegalArgumentException. */
  public interface Visitor {
    void visit(Entry entry, long positionOfData);
  }

  private EventFile() {}

  /** The start of a file, with the checksum of each disk's image. */
  static byte[] start(List<Long> checksums) {
    ByteBuffer start =
        ByteBuffer.allocate(MAGIC.length + 2 * Integer.BYTES + checksums.size() * Long.BYTES);
    start.put(MAGIC).putInt(VERSION).putInt(checksums.size());
    checksums.forEach(start::putLong);
    return start.array();
  }

  static byte[] encode(Entry entry) {
    ByteBuffer bytes =
        ByteBuffer.allocate(HEADER_BYTES + entry.data().length + Integer.BYTES)
            .put(entry.kind().code)
            .put((byte) entry.disk())
            .putLong(entry.lba())
            .putLong(entry.blocks())
            .putInt(entry.reference())
            .putInt(entry.data().length)
            .put(entry.data());
    CRC32C crc = new CRC32C();
    crc.update(bytes.array(), 0, bytes.position());
    return bytes.putInt((int) crc.getValue()).array();
  }

  static List<Long> checksumsIn(Path file) throws IOException {
    try (DataInputStream in = open(file)) {
      return readStart(in, file);
    }
  }

  /** Reads up to the first entry that is not whole. */
  public static void read(Path file, Visitor visitor) throws IOException {
    try (DataInputStream in = open(file)) {
      long position = start(readStart(in, file)).length;
      for (Entry entry = next(in); entry != null; entry = next(in)) {
        visitor.visit(entry, position + HEADER_BYTES);
        position += HEADER_BYTES + entry.data().length + Integer.BYTES;
      }
    } catch (IllegalArgumentException e) {
      throw new IOException(
          file + " is damaged (" + e.getMessage() + "); record the workload again", e);
    }
  }

  private static DataInputStream open(Path file) throws IOException {
    return new DataInputStream(
        new BufferedInputStream(new FileInputStream(file.toFile()), 1 << 16));
  }

  private static List<Long> readStart(DataInputStream in, Path file) throws IOException {
    try {
      if (Arrays.equals(in.readNBytes(MAGIC.length), MAGIC)) {
        int version = in.readInt();
        if (version > VERSION) {
          throw new IOException(
              file + " has version " + version + ", from a newer release; upgrade Platter");
        }
        int disks = in.readInt();
        if (version == VERSION && disks > 0 && disks <= MAX_DISKS) {
          List<Long> checksums = new ArrayList<>();
          while (checksums.size() < disks) {
            checksums.add(in.readLong());
          }
          return checksums;
        }
      }
    } catch (EOFException e) {
      throw new IOException(file + " ends before its first event; record the workload again", e);
    }
    throw new IOException(
        file + " is not a record of Platter's; name a folder that --record or --save has made");
  }

  private static @Nullable Entry next(DataInputStream in) throws IOException {
    ByteBuffer header = ByteBuffer.wrap(in.readNBytes(HEADER_BYTES));
    int length =
        header.capacity() < HEADER_BYTES ? -1 : header.getInt(HEADER_BYTES - Integer.BYTES);
    if (length < 0 || length > MAX_DATA_BYTES) {
      return null;
    }
    byte[] data = in.readNBytes(length);
    ByteBuffer stored = ByteBuffer.wrap(in.readNBytes(Integer.BYTES));
    CRC32C crc = new CRC32C();
    crc.update(header.array());
    crc.update(data);
    if (stored.capacity() < Integer.BYTES || stored.getInt() != (int) crc.getValue()) {
      return null;
    }
    byte code = header.get();
    return new Entry(
        Arrays.stream(Entry.Kind.values())
            .filter(kind -> kind.code == code)
            .findAny()
            .orElseThrow(() -> new IllegalArgumentException("an event is of an unknown kind")),
        Byte.toUnsignedInt(header.get()),
        header.getLong(),
        header.getLong(),
        header.getInt(),
        data);
  }
}
