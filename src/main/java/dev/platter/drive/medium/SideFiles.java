package dev.platter.drive.medium;

import dev.platter.drive.state.DriveState;
import dev.platter.drive.state.ZoneLayout;
import dev.platter.image.Image;
import dev.platter.image.StateFolder;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;

/** Which files of the state folder go with a medium, and how large they are. */
public final class SideFiles {
  static final String INITIALIZED = "initialized.bin";
  static final long INITIALIZED_GROUP_BYTES = 32 << 20;

  /** Those that each sweep makes anew. They may be as large as the image. */
  public static final List<String> OF_A_FORMAT =
      List.of(ProtectionFile.FILE, LazyFill.FILE, INITIALIZED);

  private SideFiles() {}

  /** With their sizes. */
  public static Map<String, Long> of(DriveState state) {
    int blockSize = state.capacity().blockSize();
    long blocks = state.maxBlocks(blockSize);
    Map<String, Long> files = new TreeMap<>();
    if (state.protection().type() != 0) {
      files.put(ProtectionFile.FILE, blocks * state.protection().bytesPerBlock());
    }
    if (state.hasLazyPattern()) {
      files.put(LazyFill.FILE, LazyFill.fileBytes(state.bytes(), blockSize));
    }
    if (state.format().writeRequired()) {
      files.put(INITIALIZED, INITIALIZED_GROUP_BYTES + blocks);
    }
    ZoneLayout zones = state.zoneLayout();
    if (zones != null) {
      files.put(WritePointers.FILE, WritePointers.fileBytes(zones, state.bytes()));
    }
    return files;
  }

  static Image map(String file, DriveState state, StateFolder folder, boolean writable)
      throws IOException {
    return folder.map(file, Objects.requireNonNull(of(state).get(file)), writable);
  }
}
