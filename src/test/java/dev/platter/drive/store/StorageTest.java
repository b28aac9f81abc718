package dev.platter.drive.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.platter.drive.Drive;
import dev.platter.drive.DriveException;
import dev.platter.drive.DriveOptions;
import dev.platter.drive.DriveSummary;
import dev.platter.drive.format.FormatJob.Outcome;
import dev.platter.drive.format.FormatPlan;
import dev.platter.drive.format.FormatTime;
import dev.platter.drive.state.Capacity;
import dev.platter.drive.state.DriveSpec;
import dev.platter.drive.state.Protection;
import dev.platter.runtime.Ticker;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What a drive keeps on the host, and what it refuses to open. */
class StorageTest {
  @TempDir Path folder;

  @Test
  void aFormatIsOnRecordWhileItRunsAndUntilOneSucceeds() throws Exception {
    Path image = create(1 << 20);
    CompletableFuture<Outcome> first = new CompletableFuture<>();
    try (Drive drive = open(image, Duration.ofDays(1000))) {
      drive.formats().format(plan(new Capacity(4096, 256)), first::complete);
      assertThat(DriveSummary.of(image).formatCorrupt()).isTrue();
    }
    assertThat(first).isCompletedWithValue(Outcome.CANCELLED);

    CompletableFuture<Outcome> second = new CompletableFuture<>();
    try (Drive drive = open(image, Duration.ZERO)) {
      assertThat(drive.state().isFormatCorrupt()).isTrue();
      assertThat(drive.capacity()).isEqualTo(new Capacity(512, 2048));
      drive.formats().format(plan(new Capacity(4096, 256)), second::complete);
      assertThat(second.get()).isEqualTo(Outcome.SUCCEEDED);
    }
    assertThat(DriveSummary.of(image).formatCorrupt()).isFalse();
    assertThat(DriveSummary.of(image).blockSize()).isEqualTo(4096);
  }

  @Test
  void aFillThatCannotFitIsRefusedBeforeAnythingIsDestroyed() throws IOException {
    long bytes = (Files.getFileStore(folder).getUsableSpace() + (64L << 30)) & -512;
    Path image = create(bytes);
    try (RandomAccessFile file = new RandomAccessFile(image.toFile(), "rw");
        Drive drive = open(image, Duration.ZERO)) {
      file.writeInt(1234);
      assertThatThrownBy(() -> drive.formats().format(plan(drive.capacity()), outcome -> {}))
          .isInstanceOfSatisfying(
              DriveException.class,
              e -> assertThat(e.reason()).isEqualTo(DriveException.Reason.HOST_FULL));
      assertThat(drive.state().isFormatCorrupt()).isFalse();
      file.seek(0);
      assertThat(file.readInt()).isEqualTo(1234);
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "version    | 5              | 6                | newer",
        "version    | 5              | one              | version is damaged",
        "state.json | \"grown\":[]   | \"grown\":null   | state.json is damaged",
        "state.json | \"blocks\":2048| \"blocks\":2049  | capacity does not fit",
        "state.json | \"head\":0     | \"head\":9       | do not fit the model",
        "state.json | \"erasure\":null, | ''           | state.json is damaged",
        "state.json | }}}            | }}               | state.json is damaged",
        "model.toml | heads = 4      | heads = 0        | heads: must be",
        "model.toml | name =         | # name =         | model.toml is damaged"
      })
  void aNewerOrDamagedFolderIsRefusedUntouched(String name, String from, String to, String message)
      throws IOException {
    Path image = create(1 << 20);
    Path file = folder.resolve("disk.img.platter").resolve(name);
    String edited = Files.readString(file).replace(from, to);
    Files.writeString(file, edited);
    assertThatThrownBy(() -> open(image, Duration.ZERO))
        .isInstanceOf(IOException.class)
        .hasMessageContaining(message)
        .hasMessageNotContaining("\n");
    assertThat(file).hasContent(edited);
  }

  @Test
  void aSignatureThatAGuestWroteDoesNotLockItsDiskOut() throws IOException {
    Path image = create(1 << 20);
    try (RandomAccessFile file = new RandomAccessFile(image.toFile(), "rw")) {
      file.write("QFI\373".getBytes(StandardCharsets.ISO_8859_1));
    }
    try (Drive drive = open(image, Duration.ZERO)) {
      assertThat(drive.capacity().blocks()).isEqualTo(2048);
    }
  }

  @Test
  void aPlainRawFileIsAdoptedUnchanged() throws IOException {
    Path image = Files.writeString(folder.resolve("raw.img"), "x".repeat(1500));
    String serial = DriveSummary.of(image).serial();
    assertThat(folder.resolve("raw.img.platter")).doesNotExist();
    try (Drive drive = open(image, Duration.ZERO)) {
      assertThat(drive.capacity()).isEqualTo(new Capacity(512, 2));
      assertThat(drive.serial()).isEqualTo(serial);
    }
    assertThat(folder.resolve("raw.img.platter")).isDirectory();
    assertThat(image).hasContent("x".repeat(1500));
  }

  private Path create(long bytes) throws IOException {
    Path image = folder.resolve("disk.img");
    Drive.create(image, new DriveSpec("generic", bytes, 512, 16, 8, 1));
    return image;
  }

  private static Drive open(Path image, Duration formatTime) throws IOException {
    return Drive.open(image, new DriveOptions(false, FormatTime.of(formatTime), Ticker.SYSTEM));
  }

  private static FormatPlan plan(Capacity capacity) {
    return new FormatPlan(
        capacity,
        Protection.NONE,
        ByteBuffer.wrap(new byte[] {1, 2, 3}),
        List.of(),
        Set.of(),
        Map.of(),
        ByteBuffer.allocate(0));
  }
}
