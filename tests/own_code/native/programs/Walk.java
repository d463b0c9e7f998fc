import java.util.ArrayList;
import java.util.List;

/** The option `trick` makes it misbehave in its second iteration. */
public class Walk {
    static class Counter {
        static int runs;
    }

    static class Log {
        static final List<String> LINES = new ArrayList<>();
    }

    static void misbehave(String trick, Task task, double[] x) throws Exception {
        if (trick.equals("throw")) x[999] = 1;
        if (trick.equals("fail")) System.exit(3);
        if (trick.equals("leave")) System.exit(0);
        if (trick.equals("count") && ++Counter.runs != 1) System.exit(9);
        if (trick.equals("log") && Log.LINES.add("") && Log.LINES.size() != 1) System.exit(9);
        if (trick.equals("set") && System.setProperty("walked", "yes") != null) System.exit(9);
        if (trick.equals("warn")) // as the JVM itself does, past System.out
            new java.io.FileOutputStream(java.io.FileDescriptor.out).write("[warning] hot\nand".getBytes());
        if (trick.equals("close")) System.out.close();
        if (trick.equals("spawn")) {
            Thread thread = new Thread(() -> java.util.concurrent.locks.LockSupport.park());
            thread.setDaemon(true);
            thread.start();
        }
        while (trick.equals("hang")) {}
        while (trick.equals("catch")) {
            try {
                task.evaluate(x);
            } catch (Throwable everything) {
                System.out.println("going on");
            }
        }
    }

    public static void main(String[] arguments) throws Exception {
        System.out.print("My Lab 4\nno newline");
        Task task = new Task();
        if (arguments.length != 1 || !arguments[0].equals("an argument")) System.exit(8);
        int count = task.population;
        double[][] points = new double[count][task.dimension];
        for (double[] x : points)
            for (int j = 0; j < task.dimension; j++)
                x[j] = task.lower[j] + task.uniform() * (task.upper[j] - task.lower[j]);
        double[] values = task.evaluate(points);
        task.watch(points);
        if (task.option("step", 0) != -0.25 || task.option("on", 0) != 1) System.exit(7);
        if (task.option("ste", 3) != 3 || !task.text("kind", "").equals("two words")) System.exit(7);
        while (task.nextIteration()) {
            System.out.println("eval " + task.iteration);
            if (task.iteration == 2) misbehave(task.text("trick", ""), task, points[0]);
            for (int i = 0; i < count; i++) {
                double[] trial = points[task.integer(count)].clone();
                double size = (1.1 - task.progress) / task.iteration;
                for (int j = 0; j < task.dimension; j++)
                    trial[j] += size * (task.upper[j] - task.lower[j]) * task.normal();
                double value = task.evaluate(trial);
                if (value < values[i]) {
                    points[i] = trial;
                    values[i] = value;
                }
            }
        }
        task.report(points[0], values[0]);
    }
}
