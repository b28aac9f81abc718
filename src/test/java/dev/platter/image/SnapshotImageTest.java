package dev.platter.image;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Random;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A snapshot behaves as a real copy does, holes included. */
class SnapshotImageTest {
  private static final int SIZE = (1 << 20) + 1000;

  @TempDir Path folder;

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3, 4, 5, 6, 7, 8})
  void randomChangesShowInItAndNotInItsBase(int seed) throws IOException {
    Random random = new Random(seed);
    Path base = folder.resolve("base");
    Path copy = folder.resolve("copy");
    ImageFiles.setLength(base, SIZE);
    try (Image image = RawImage.open(base, true)) {
      for (int step = 0; step < 12; step++) {
        change(random.nextLong(), image);
      }
    }
    byte[] before = Files.readAllBytes(base);
    ImageFiles.copy(base, copy);
    assertThat(copy).hasBinaryContent(before);
    try (Image snapshot = new SnapshotImage(RawImage.open(base, false), folder);
        Image real = RawImage.open(copy, true)) {
      for (int step = 0; step < 25; step++) {
        long change = random.nextLong();
        change(change, snapshot);
        change(change, real);
        byte[] content = read(real);
        assertThat(Arrays.mismatch(read(snapshot), content)).isEqualTo(-1);
        int at = random.nextInt(SIZE);
        int data = (int) Math.min(SIZE, snapshot.nextData(at));
        assertThat(Arrays.mismatch(content, at, data, new byte[SIZE], at, data))
            .as("a hole")
            .isEqualTo(-1);
        assertThat(snapshot.nextHole(at) == at).isEqualTo(data > at);
      }
    }
    assertThat(base).hasBinaryContent(before);
    assertThat(folder.toFile().list()).containsOnly("base", "copy");
  }

  private static void change(long seed, Image image) throws IOException {
    Random random = new Random(seed);
    int start = random.nextInt(SIZE) & (random.nextBoolean() ? -1 : -65536);
    int end = Math.min(SIZE, start + 1 + random.nextInt(200_000));
    byte[] data = new byte[end - start];
    random.nextBytes(data);
    switch (random.nextInt(4)) {
      case 0 ->
          image.write(
              start,
              data.length,
              data,
              (from, offset, to, index, n) -> to.put(index, from, offset, n));
      case 1 -> image.zero(start, end);
      case 2 -> image.fill(start, end, new FillPattern(Arrays.copyOf(data, 512)));
      default -> image.stream(start, end, new FillPattern(Arrays.copyOf(data, 520)));
    }
  }

  private static byte[] read(Image image) throws IOException {
    byte[] all = new byte[SIZE];
    image.read(0, SIZE, all, 0, (to, offset, from, index, n) -> from.get(index, to, offset, n));
    return all;
  }
}
