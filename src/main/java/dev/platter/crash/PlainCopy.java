package dev.platter.crash;

import dev.platter.crash.state.Stage;
import dev.platter.drive.Drive;
import dev.platter.drive.DriveException;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.List;
import java.util.Map;

/** A raw file that is kept equal to a drive, for a program that knows nothing of Platter. */
final class PlainCopy {
  private static final int PIECE_BYTES = 1 << 20;

  /** More than this is mostly holes, as after an unmap, so a new file is quicker. */
  private static final long MAX_PATCH_BYTES = 64 << 20;

  private final Drive drive;
  private final Path path;

  /** The file as this has left it. Any write by another program changes that. */
  private Map<String, Object> seal = Map.of();

  PlainCopy(Drive drive, Path path) {
    this.drive = drive;
    this.path = path;
  }

  Path path() {
    return path;
  }

  /** After these blocks of the drive have changed. */
  void follow(List<Stage.Extent> changed) throws IOException {
    int size = drive.capacity().blockSize();
    boolean isPatched =
        Files.exists(path)
            && attributes().equals(seal)
            && changed.stream().allMatch(extent -> extent.blocks() * size <= MAX_PATCH_BYTES);
    if (!isPatched && !path.toFile().delete() && Files.exists(path, LinkOption.NOFOLLOW_LINKS)) {
      throw new IOException("cannot replace " + path + "; let the checker leave it a file");
    }
    try (RandomAccessFile file = new RandomAccessFile(path.toFile(), "rw")) {
      if (isPatched) {
        for (Stage.Extent extent : changed) {
          patch(file, extent.lba(), extent.lba() + extent.blocks());
        }
      } else {
        file.setLength(drive.capacity().bytes());
        drive
            .editor()
            .export(
                (position, data, length) -> {
                  file.seek(position);
                  file.write(data, 0, length);
                });
      }
    } catch (IOException | DriveException e) {
      throw new IOException(
          "cannot write " + path + " (" + e.getMessage() + "); make room, or set TMPDIR", e);
    }
    // A time of now could equal that of the next write, as the kernel's clock for files is coarse.
    Files.setLastModifiedTime(path, FileTime.fromMillis(0));
    seal = attributes();
  }

  private void patch(RandomAccessFile file, long first, long end)
      throws IOException, DriveException {
    int size = drive.capacity().blockSize();
    file.seek(first * size);
    for (long lba = first; lba < end; lba += PIECE_BYTES / size) {
      file.write(
          drive
              .editor()
              .read(lba, (int) Math.min(PIECE_BYTES / size, end - lba))
              .data()
              .bytes()
              .array());
    }
  }

  private Map<String, Object> attributes() throws IOException {
    return Files.readAttributes(
        path, "unix:ino,size,ctime,lastModifiedTime", LinkOption.NOFOLLOW_LINKS);
  }
}
