package dev.platter.drive;

import dev.platter.image.Image;
import dev.platter.image.LazyFill;
import dev.platter.image.StateFolder;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The recorded bytes of a drive, as on a flawless surface: data and protection information. */
final class Medium implements AutoCloseable {
  private static final String PROTECTION_FILE = "protection.bin";
  private static final String WRITTEN_FILE = "written.bin";

  final Image image;
  private final StateFolder folder;
  private final boolean writable;
  private int blockSize;
  private int protectionBytes;
  // Stored inverted, so that a hole reads as the all-ones value that a format leaves.
  private @Nullable Image protection;
  private @Nullable LazyFill lazyFill;

  Medium(Image image, StateFolder folder, boolean writable) {
    this.image = image;
    this.folder = folder;
    this.writable = writable;
  }

  /** The files that go with the image in this state, and their sizes. */
  static Map<String, Long> sideFiles(DriveState state) {
    long blocks = state.maxBlocks(state.capacity().blockSize());
    Map<String, Long> files = new HashMap<>();
    if (state.protection().type() != 0) {
      files.put(PROTECTION_FILE, blocks * state.protection().bytesPerBlock());
    }
    if (!state.lazyPattern().isEmpty()) {
      files.put(WRITTEN_FILE, LazyFill.mapBytes(state.bytes()));
    }
    return files;
  }

  void attach(DriveState state) throws IOException {
    blockSize = state.capacity().blockSize();
    protectionBytes = state.protection().bytesPerBlock();
    // A format that was cut short may have left them in any state; the next one makes them anew.
    Map<String, Long> files = state.formatCorrupt() ? Map.of() : sideFiles(state);
    Long protectionSize = files.get(PROTECTION_FILE);
    if (protectionSize != null) {
      protection = folder.map(PROTECTION_FILE, protectionSize, writable);
    }
    Long mapSize = files.get(WRITTEN_FILE);
    if (mapSize != null) {
      byte[] unit = HexFormat.of().parseHex(state.lazyPattern());
      lazyFill = new LazyFill(image, folder.map(WRITTEN_FILE, mapSize, writable), unit);
    }
  }

  /** Makes blank side files for a new format, and all of it durable. */
  void reinitialize(DriveState formatted) throws IOException {
    detach();
    Map<String, Long> files = sideFiles(formatted);
    for (String name : List.of(PROTECTION_FILE, WRITTEN_FILE)) {
      folder.blank(name, files.getOrDefault(name, 0L));
    }
    image.sync();
    attach(formatted);
  }

  void read(long lba, int blocks, Payload data, @Nullable Payload tuples) throws DriveException {
    try {
      if (lazyFill == null) {
        image.read(lba * blockSize, blocks * blockSize, data, 0, Payload::put);
      } else {
        lazyFill.read(lba * blockSize, blocks * blockSize, data, Payload::put);
      }
      if (protection != null && tuples != null) {
        protection.read(lba * protectionBytes, blocks * protectionBytes, tuples, 0, Medium::decode);
      }
    } catch (IOException e) {
      throw new DriveException(DriveException.Reason.READ_FAILED, String.valueOf(e.getMessage()));
    }
  }

  /** Without {@code tuples}, the protection information becomes all ones. */
  void write(long lba, int blocks, Payload data, @Nullable Payload tuples) throws DriveException {
    try {
      if (lazyFill != null) {
        lazyFill.prepareWrite(lba * blockSize, blocks * blockSize);
      }
      if (protection != null) {
        // All ones turns checking off, so a kill between the two files leaves readable blocks.
        protection.write(lba * protectionBytes, blocks * protectionBytes, data, Medium::erase);
      }
      image.write(lba * blockSize, blocks * blockSize, data, Payload::get);
      if (protection != null && tuples != null) {
        protection.write(lba * protectionBytes, blocks * protectionBytes, tuples, Medium::encode);
      }
    } catch (IOException e) {
      throw DriveException.ofWrite(e);
    }
  }

  void sync() throws DriveException {
    try {
      image.sync();
      if (protection != null) {
        protection.sync();
      }
      if (lazyFill != null) {
        lazyFill.sync();
      }
    } catch (IOException e) {
      throw DriveException.ofWrite(e);
    }
  }

  @Override
  public void close() throws IOException {
    try (image) {
      detach();
    }
  }

  private void detach() throws IOException {
    if (protection != null) {
      protection.close();
      protection = null;
    }
    if (lazyFill != null) {
      lazyFill.close();
      lazyFill = null;
    }
  }

  private static void decode(Payload target, int offset, ByteBuffer stored, int index, int length) {
    ByteBuffer tuples = ByteBuffer.allocate(length).put(0, stored, index, length);
    invert(tuples);
    target.put(offset, tuples, 0, length);
  }

  private static void encode(Payload source, int offset, ByteBuffer stored, int index, int length) {
    ByteBuffer tuples = ByteBuffer.allocate(length);
    source.get(offset, tuples, 0, length);
    invert(tuples);
    stored.put(index, tuples, 0, length);
  }

  private static void erase(
      Payload unused, int unusedOffset, ByteBuffer stored, int index, int length) {
    for (int at = index; at < index + length; at += Long.BYTES) {
      stored.putLong(at, 0);
    }
  }

  private static void invert(ByteBuffer tuples) {
    for (int at = 0; at < tuples.capacity(); at += Long.BYTES) {
      tuples.putLong(at, ~tuples.getLong(at));
    }
  }
}
