package dev.platter.drive.format;

import dev.platter.drive.DriveException;
import dev.platter.drive.state.DriveState;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;

/** A job for the format engine: what to write over the medium, and what to record afterwards. */
public interface Sweep {
  /** Reserves the disk space, and records that the job has begun. */
  void begin() throws DriveException;

  /** The content of every block, for each pass in turn. There may be none. */
  List<byte[]> passes();

  /** How much of the image gets a pattern written to it. The rest becomes a hole. */
  long patternBytes();

  /** Records the success, once all of it is durable. */
  FormatJob.Outcome finish() throws DriveException, IOException;

  default void recordFailure() {}

  /** How long each pass takes at least, given the time of a whole format. */
  default Duration passTime(Duration formatTime) {
    return formatTime;
  }

  /** Where a job that was cut short goes on, in steps over all passes. */
  default int stepsDone() {
    return 0;
  }

  /** Hears now and then, and when the job is cancelled, how many steps have been written. */
  default void recordProgress(int steps) throws DriveException {}

  /** A block with a pattern repeated from its start; zeros for an empty one. */
  static byte[] blockOf(ByteBuffer pattern, int blockSize) {
    byte[] block = new byte[blockSize];
    for (int i = 0; pattern.hasRemaining() && i < block.length; i++) {
      block[i] = pattern.get(pattern.position() + i % pattern.remaining());
    }
    return block;
  }

  static boolean isZeros(byte[] block) {
    return Arrays.equals(block, new byte[block.length]);
  }

  static void requireHeadsThatWrite(DriveState state) throws IOException {
    if (state.heads().hasFailed()) {
      throw new IOException("a head cannot write, and needs depopulation");
    }
  }
}
