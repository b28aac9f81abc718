package dev.platter.input;

import java.util.Collection;
import java.util.Comparator;
import java.util.Locale;

/** Guesses what a misspelt word was meant to be. */
public final class Suggestions {
  private Suggestions() {}

  /** The end of a complaint, such as "; did you mean 'create'?", or nothing if no word is close. */
  public static String forWord(String typed, Collection<String> words) {
    String word = typed.toLowerCase(Locale.ROOT);
    return words.stream()
        .filter(
            each ->
                distance(word, each) <= Math.max(1, each.length() / 3)
                    || (word.length() > 2 && each.startsWith(word)))
        .min(Comparator.comparingInt(each -> distance(word, each)))
        .map(each -> "; did you mean '" + each + "'?")
        .orElse("");
  }

  /** How many letters must be added, dropped, changed, or swapped with a neighbour. */
  private static int distance(String from, String to) {
    int[][] edits = new int[from.length() + 1][to.length() + 1];
    for (int i = 0; i <= from.length(); i++) {
      for (int j = 0; j <= to.length(); j++) {
        if (i == 0 || j == 0) {
          edits[i][j] = i + j;
          continue;
        }
        int change = edits[i - 1][j - 1] + (from.charAt(i - 1) == to.charAt(j - 1) ? 0 : 1);
        edits[i][j] = Math.min(change, Math.min(edits[i - 1][j], edits[i][j - 1]) + 1);
        if (i > 1
            && j > 1
            && from.charAt(i - 1) == to.charAt(j - 2)
            && from.charAt(i - 2) == to.charAt(j - 1)) {
          edits[i][j] = Math.min(edits[i][j], edits[i - 2][j - 2] + 1);
        }
      }
    }
    return edits[from.length()][to.length()];
  }
}
