package dev.platter.scsi.block;

import java.util.Arrays;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Warmup;

/** The guards of 4 KiB in 512-byte blocks, beside the usual table-driven CRC. */
@State(Scope.Thread)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.NANOSECONDS)
@Fork(1)
@Warmup(iterations = 3, time = 1)
@Measurement(iterations = 5, time = 1)
public class GuardCrcBenchmark {
  private final byte[] data = new byte[4096];
  private final int[] table = new int[256];

  public GuardCrcBenchmark() {
    new Random(1).nextBytes(data);
    Arrays.setAll(table, value -> GuardCrc.of(new byte[] {(byte) value}, 0, 1));
  }

  @Benchmark
  public int folded() {
    int sum = 0;
    for (int at = 0; at < data.length; at += 512) {
      sum += GuardCrc.of(data, at, 512);
    }
    return sum;
  }

  @Benchmark
  public int byteByByte() {
    int sum = 0;
    for (int at = 0; at < data.length; at += 512) {
      int crc = 0;
      for (int i = at; i < at + 512; i++) {
        crc = ((crc << 8) & 0xFFFF) ^ table[((crc >> 8) ^ data[i]) & 0xFF];
      }
      sum += crc;
    }
    return sum;
  }
}
