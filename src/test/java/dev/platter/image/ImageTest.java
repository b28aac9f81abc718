package dev.platter.image;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ImageTest {
  private static final long GIB = 1L << 30;

  @TempDir Path folder;

  @Test
  void dataLiesAtItsOwnOffsetAcrossWindowsAndPastFourGibibytes() throws IOException {
    Path path = create(5 * GIB + 520);
    byte[] data = random(200_000);
    for (long position : new long[] {0, GIB - 70_001, 4 * GIB - 3, 5 * GIB + 520 - data.length}) {
      try (Image image = RawImage.open(path, true)) {
        write(image, position, data);
      }
      byte[] onHost = new byte[data.length];
      try (RandomAccessFile file = new RandomAccessFile(path.toFile(), "r")) {
        file.seek(position);
        file.readFully(onHost);
      }
      assertThat(onHost).isEqualTo(data);
      try (Image image = RawImage.open(path, false)) {
        assertThat(read(image, position, data.length)).isEqualTo(data);
      }
    }
  }

  @Test
  void readingHolesTakesNoSpaceAndZeroingGivesItBack() throws Exception {
    Path path = create(8 << 20);
    try (Image image = RawImage.open(path, true)) {
      assertThat(read(image, 0, 8 << 20)).isEqualTo(new byte[8 << 20]);
      assertThat(allocatedBytes(path)).isZero();
      write(image, 0, random(4 << 20));
      assertThat(allocatedBytes(path)).isGreaterThanOrEqualTo(4 << 20);
      image.zero(0, 8 << 20);
      assertThat(read(image, 0, 8 << 20)).isEqualTo(new byte[8 << 20]);
      assertThat(allocatedBytes(path)).isZero();
    }
  }

  @Test
  void randomOperationsAgreeWithAnArray() throws IOException {
    byte[] expected = new byte[3_000_000];
    Path path = create(expected.length);
    Random random = new Random(7);
    try (Image image = RawImage.open(path, true)) {
      for (int round = 0; round < 300; round++) {
        int start = random.nextInt(expected.length);
        int length = random.nextInt(Math.min(expected.length - start, 1_300_000) + 1);
        byte[] unit = random(520);
        int kind = random.nextInt(4);
        for (int at = start; kind < 3 && at < start + length; at++) {
          expected[at] = kind == 0 ? 0 : unit[(at + kind - 1) % unit.length];
        }
        byte[] range = Arrays.copyOfRange(expected, start, start + length);
        switch (kind) {
          case 0 -> image.zero(start, start + length);
          case 1 -> image.fill(start, start + length, new FillPattern(unit));
          case 2 -> write(image, start, range);
          default -> assertThat(read(image, start, length)).isEqualTo(range);
        }
      }
    }
    assertThat(Files.readAllBytes(path)).isEqualTo(expected);
  }

  @Test
  void hasOneOwnerAtATimeEvenForReading() throws IOException {
    Path path = create(4096);
    for (boolean firstWrites : new boolean[] {true, false}) {
      Image owner = RawImage.open(path, firstWrites);
      assertThat(ImageFiles.isOwned(path)).isTrue();
      assertThatThrownBy(() -> RawImage.open(path, true)).hasMessageContaining("locked");
      assertThatThrownBy(() -> RawImage.open(path, false)).hasMessageContaining("locked");
      owner.close();
      assertThat(ImageFiles.isOwned(path)).isFalse();
    }
  }

  private Path create(long bytes) throws IOException {
    Path path = folder.resolve("disk.img");
    ImageFiles.create(path, bytes, StateFolder.beside(path), Map.of(), Map.of());
    return path;
  }

  private static byte[] random(int length) {
    byte[] data = new byte[length];
    new Random(length).nextBytes(data);
    return data;
  }

  private static void write(Image image, long position, byte[] data) throws IOException {
    image.write(
        position, data.length, data, (from, at, to, index, n) -> to.put(index, from, at, n));
  }

  private static byte[] read(Image image, long position, int length) throws IOException {
    byte[] data = new byte[length];
    image.read(position, length, data, 0, (to, at, from, index, n) -> from.get(index, to, at, n));
    return data;
  }

  private static long allocatedBytes(Path path) throws IOException {
    Process stat = new ProcessBuilder("stat", "--printf=%b", path.toString()).start();
    return 512 * Long.parseLong(stat.inputReader().readLine());
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aDraftGetsItsNameOnlyWhenPublishedAndNeverAnothers(boolean named) throws IOException {
    Path target = folder.resolve("out");
    for (int content : new int[] {1, 2}) {
      try (DraftFile draft = named ? DraftFile.createNamed(target) : DraftFile.create(target)) {
        draft.content().write(content);
        if (content == 1) {
          assertThat(target).doesNotExist();
          draft.publish();
        } else {
          assertThatThrownBy(draft::publish).isInstanceOf(IOException.class);
        }
      }
    }
    assertThat(target).hasBinaryContent(new byte[] {1});
    assertThat(folder.toFile().list()).containsExactly("out");
  }
}
