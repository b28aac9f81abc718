package dev.platter.drive.medium;

import dev.platter.drive.DriveException;
import dev.platter.drive.state.Capacity;
import dev.platter.drive.state.DriveState;
import dev.platter.image.DraftFile;
import dev.platter.image.ImageFiles;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.function.LongConsumer;

/** Writes what a drive holds, a lazy pattern included, to a plain raw file. */
public final class Export {
  private static final int PIECE_BYTES = 1 << 20;

  private Export() {}

  public static void write(Medium medium, DriveState state, Path out, LongConsumer bytesDone)
      throws IOException {
    if (state.erasure() != null) {
      throw new IOException("the drive is being sanitized; serve it until that has succeeded");
    }
    if (state.formatCorrupt()) {
      throw new IOException("the drive is format-corrupt, so it holds no data; format it first");
    }
    if (medium.image().isAt(out)) {
      throw new IOException(out + " is the drive's own image; choose another name");
    }
    ImageFiles.requireUnused(out);
    DraftFile draft = DraftFile.create(out);
    try (draft) {
      long bytes = state.capacity().bytes();
      if (!state.lazyPattern().isEmpty() && bytes > draft.usableSpace()) {
        throw new IOException("it needs " + bytes + " bytes");
      }
      draft.content().setLength(bytes);
      copy(medium, state, draft.content(), bytesDone);
      draft.publish();
    } catch (IOException | DriveException e) {
      throw new IOException(
          "cannot write %s (%s); make room or choose another place".formatted(out, e.getMessage()),
          e);
    }
  }

  private static void copy(
      Medium medium, DriveState state, RandomAccessFile file, LongConsumer bytesDone)
      throws IOException, DriveException {
    Capacity capacity = state.capacity();
    HeapPayload piece = new HeapPayload(PIECE_BYTES);
    byte[] zeros = new byte[PIECE_BYTES];
    for (long lba = 0; ; ) {
      if (state.lazyPattern().isEmpty()) {
        lba =
            Math.max(
                lba, medium.image().nextData(lba * capacity.blockSize()) / capacity.blockSize());
      }
      bytesDone.accept(Math.min(lba, capacity.blocks()) * capacity.blockSize());
      if (lba >= capacity.blocks()) {

        return;
      }
      int blocks = (int) Math.min(PIECE_BYTES / capacity.blockSize(), capacity.blocks() - lba);
      int length = blocks * capacity.blockSize();
      medium.read(lba, blocks, piece, null);
      if (!Arrays.equals(piece.bytes().array(), 0, length, zeros, 0, length)) {
        file.seek(lba * capacity.blockSize());
        file.write(piece.bytes().array(), 0, length);
      }
      lba += blocks;
    }
  }
}
