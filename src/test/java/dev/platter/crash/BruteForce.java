package dev.platter.crash;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;

/**
 * The rules of the legal states, applied by trying every subset at every moment. It knows commands
 * as an initiator does, by when they began and ended, and shares no code with the product.
 */
final class BruteForce {
  /** What a cut keeps or loses whole: new contents, by the places of their blocks. */
  private static final class Piece {
    final Map<Integer, Integer> blocks;
    final int disk;

    /** Negative outside a sequential zone. */
    final int zone;

    boolean hasEnded;
    boolean isDurable;

    Piece(int disk, int zone, Map<Integer, Integer> blocks) {
      this.disk = disk;
      this.zone = zone;
      this.blocks = blocks;
    }
  }

  /** Each is the first byte of each block, and the marks. */
  final Set<String> states = new HashSet<>();

  private final List<Piece> pieces = new ArrayList<>();
  private final List<String> marks = new ArrayList<>();
  private final int[] start;

  BruteForce(int[] start) {
    this.start = start;
    cut();
  }

  long pending() {
    return pieces.stream().filter(piece -> !piece.isDurable).count();
  }

  /** Returns what ends the command, given whether it is durable then. */
  Consumer<Boolean> beginWrite(int disk, int zone, Collection<Map<Integer, Integer>> units) {
    List<Piece> own = units.stream().map(blocks -> new Piece(disk, zone, blocks)).toList();
    pieces.addAll(own);
    cut();
    return durable -> {
      own.forEach(piece -> piece.hasEnded = true);
      own.forEach(piece -> piece.isDurable = durable);
      cut();
    };
  }

  /** Returns what ends it. */
  Runnable beginFlush(int disk) {
    List<Piece> covered =
        pieces.stream().filter(piece -> piece.disk == disk && piece.hasEnded).toList();
    return () -> {
      covered.forEach(piece -> piece.isDurable = true);
      cut();
    };
  }

  /** It is durable at once. */
  void resetZone(int disk, int zone, Map<Integer, Integer> zeros) {
    Piece reset = new Piece(disk, zone, zeros);
    reset.isDurable = true;
    pieces.add(reset);
    cut();
  }

  void mark(String text) {
    marks.add(text);
    cut();
  }

  static String describe(int[] blocks, List<String> marks) {
    return Arrays.toString(blocks) + marks;
  }

  private void cut() {
    List<Piece> pending = pieces.stream().filter(piece -> !piece.isDurable).toList();
    for (int subset = 0; subset < 1 << pending.size(); subset++) {
      int[] blocks = start.clone();
      Set<Integer> brokenZones = new HashSet<>();
      boolean isLegal = true;
      for (Piece piece : pieces) {
        if (piece.isDurable || (subset >> pending.indexOf(piece) & 1) != 0) {
          isLegal &= !brokenZones.contains(piece.zone);
          piece.blocks.forEach((place, fill) -> blocks[place] = fill);
        } else if (piece.zone >= 0) {
          brokenZones.add(piece.zone);
        }
      }
      if (isLegal) {
        states.add(describe(blocks, marks));
      }
    }
  }
}
