package dev.platter.drive.medium;

import dev.platter.drive.DriveException;
import dev.platter.drive.state.Capacity;
import dev.platter.drive.state.DriveState;
import dev.platter.image.DraftFile;
import dev.platter.image.ImageFiles;
import java.io.IOException;
import java.io.OutputStream;
import java.io.RandomAccessFile;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongConsumer;

/** Writes what a drive holds, a lazy pattern included, to a plain raw file or a stream. */
public final class Export {
  private static final int PIECE_BYTES = 1 << 20;

  private static final byte[] ZEROS = new byte[PIECE_BYTES];

  /** Takes the pieces that are not all zeros, in ascending order. */
  public interface Sink {
    void write(long position, byte[] data, int length) throws IOException;
  }

  private Export() {}

  public static void write(Medium medium, DriveState state, Path out, LongConsumer bytesDone)
      throws IOException {
    requireData(state);
    if (medium.image().isAt(out)) {
      throw new IOException(out + " is the drive's own image; choose another name");
    }
    ImageFiles.requireUnused(out);
    DraftFile draft = DraftFile.create(out);
    try (draft) {
      long bytes = state.capacity().bytes();
      if (state.format().pattern().length() > 0 && bytes > draft.usableSpace()) {
        throw new IOException("it needs " + bytes + " bytes");
      }
      draft.content().setLength(bytes);
      RandomAccessFile file = draft.content();
      copy(
          medium,
          state,
          (position, data, length) -> {
            file.seek(position);
            file.write(data, 0, length);
          },
          bytesDone);
      draft.publish();
    } catch (IOException | DriveException e) {
      throw new IOException(
          "cannot write %s (%s); make room or choose another place".formatted(out, e.getMessage()),
          e);
    }
  }

  public static void stream(
      Medium medium, DriveState state, OutputStream out, LongConsumer bytesDone)
      throws IOException {
    requireData(state);
    AtomicLong written = new AtomicLong();
    Sink sink =
        (position, data, length) -> {
          while (written.get() < position) {
            int zeros = (int) Math.min(ZEROS.length, position - written.get());
            out.write(ZEROS, 0, zeros);
            bytesDone.accept(written.addAndGet(zeros));
          }
          out.write(data, 0, length);
          bytesDone.accept(written.addAndGet(length));
        };
    try {
      copy(medium, state, sink, done -> {});
    } catch (DriveException e) {
      throw new IOException(
          "cannot read the image (" + e.getMessage() + "); check the host's disk", e);
    }
    sink.write(state.capacity().bytes(), ZEROS, 0);
  }

  private static void requireData(DriveState state) throws IOException {
    if (state.erasure() != null) {
      throw new IOException("the drive is being sanitized; serve it until that has succeeded");
    }
    if (state.isFormatCorrupt()) {
      throw new IOException("the drive is format-corrupt, so it holds no data; format it first");
    }
  }

  public static void copy(Medium medium, DriveState state, Sink sink, LongConsumer bytesDone)
      throws IOException, DriveException {
    Capacity capacity = state.capacity();
    HeapPayload piece = new HeapPayload(PIECE_BYTES);

    for (long lba = 0; ; ) {
      if (state.format().pattern().length() == 0) {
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
      if (!Arrays.equals(piece.bytes().array(), 0, length, ZEROS, 0, length)) {
        sink.write(lba * capacity.blockSize(), piece.bytes().array(), length);
      }
      lba += blocks;
    }
  }
}
