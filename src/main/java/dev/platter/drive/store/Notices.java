package dev.platter.drive.store;

import dev.platter.image.StateFolder;
import dev.platter.model.Models;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** What is assumed about an image, or odd about its state folder, in words for the user. */
public final class Notices {
  private Notices() {}

  public static List<String> about(Path image) throws IOException {
    StateFolder folder = StateFolder.of(image);
    if (folder.exists()) {
      String misplacement = folder.misplacement();
      return misplacement == null ? List.of() : List.of(misplacement);
    }
    int blockSize = StoredDrive.ADOPTED_BLOCK_SIZE;
    long size = Files.isRegularFile(image) ? Files.size(image) : 0;
    if (size < blockSize) {
      return List.of();
    }
    String notice =
        "there is no "
            + folder.path()
            + ", so "
            + image
            + " is taken as a new drive: model "
            + Models.GENERIC
            + ", "
            + size / blockSize
            + " blocks of "
            + blockSize
            + " bytes";
    if (size % blockSize != 0) {
      notice += "; its last " + size % blockSize + " bytes are in no block";
    }
    if ((Integer) Files.getAttribute(image, "unix:nlink") > 1) {
      notice += "; it has a hard link, and if that is a drive already, use that name instead";
    }
    return List.of(notice);
  }
}
