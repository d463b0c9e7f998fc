import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.PrintWriter;
import java.io.UncheckedIOException;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;

/**
 * The program's side of heurlab's line protocol. You need not change this file.
 * System.out belongs to the protocol: print your own messages to System.err.
 */
final class Task {
    int dimension, population;
    long iteration; // from 1
    double progress; // from 0 to 1
    long seed;
    double[] lower, upper;

    private final BufferedReader in = new BufferedReader(new InputStreamReader(System.in));
    private final PrintWriter out = new PrintWriter(System.out);
    private final Map<String, String> options = new HashMap<>();

    Task() {
        for (String[] words = read(); !words[0].equals("start"); words = read()) {
            if (words[0].equals("dimension")) dimension = Integer.parseInt(words[1]);
            if (words[0].equals("population")) population = Integer.parseInt(words[1]);
            if (words[0].equals("seed")) seed = Long.parseLong(words[1]);
            if (words[0].equals("lower")) lower = numbers(words);
            if (words[0].equals("upper")) upper = numbers(words);
            if (words[0].equals("option")) options.put(words[1], words[words.length - 1]);
        }
    }

    /** A parameter from the study file's `options`. */
    double option(String name, double fallback) {
        return options.containsKey(name) ? Double.parseDouble(options.get(name)) : fallback;
    }

    /** Whether there is another iteration to do. */
    boolean nextIteration() {
        out.println("next");
        String[] words = read();
        if (!words[0].equals("go")) return false;
        iteration = Long.parseLong(words[1]);
        progress = Double.parseDouble(words[2]);
        return true;
    }

    /**
     * The value of a point, which is moved into the box if it lies outside.
     * When the budget is spent, the program ends here.
     */
    double evaluate(double[] x) {
        return evaluate(new double[][] {x})[0];
    }

    /** The same for many points, which is quicker than one by one. */
    double[] evaluate(double[][] points) {
        for (double[] x : points) ask("eval", x);
        double[] values = new double[points.length];
        for (int i = 0; i < points.length; i++) {
            String[] words = read();
            if (words[0].equals("stop")) System.exit(0);
            double[] reply = numbers(words);
            if (words[0].equals("moved")) System.arraycopy(reply, 1, points[i], 0, dimension);
            values[i] = reply[0];
        }
        return values;
    }

    /** Optional: heurlab measures the best point itself, and `heurlab check` compares yours with it. */
    void report(double[] x, double value) {
        ask("result " + value, x);
        out.flush();
    }

    private void ask(String request, double[] x) {
        out.print(request);
        for (double coordinate : x) {
            out.print(' ');
            out.print(coordinate);
        }
        out.println();
    }

    private String[] read() {
        out.flush();
        try {
            String line = in.readLine();
            if (line == null) System.exit(0);
            return line.split(" ");
        } catch (IOException error) {
            throw new UncheckedIOException(error);
        }
    }

    private static double[] numbers(String[] words) {
        return Arrays.stream(words, 1, words.length).mapToDouble(Double::parseDouble).toArray();
    }
}
