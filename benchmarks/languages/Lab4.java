import java.util.Random;

/** The algorithms of lab4.cpp. The static fields mean that the class is loaded afresh for each run. */
public class Lab4 {
    static Task task;
    static Random random;
    static double[][] points;
    static double[] values;

    static void soma() {
        int leader = 0;
        for (int i = 1; i < values.length; i++) if (values[i] < values[leader]) leader = i;
        for (int i = 0; i < task.population; i++) {
            if (i == leader) continue;
            double[] start = points[i];
            for (double t = 0.11; t <= 3; t += 0.11) {
                double[] x = start.clone();
                for (int j = 0; j < x.length; j++)
                    if (random.nextDouble() < 0.1) x[j] += t * (points[leader][j] - start[j]);
                offer(x, i);
            }
        }
    }

    static void firefly() {
        for (int i = 0; i < task.population; i++) {
            for (int k = 0; k < task.population; k++) {
                if (values[k] >= values[i]) continue;
                double[] x = points[i].clone();
                double square = 0;
                for (int j = 0; j < x.length; j++) square += (x[j] - points[k][j]) * (x[j] - points[k][j]);
                double beta = 0.2 * Math.exp(-square);
                for (int j = 0; j < x.length; j++)
                    x[j] += beta * (points[k][j] - x[j]) + 0.5 * random.nextGaussian();
                offer(x, worst());
            }
        }
    }

    static void harmony() {
        for (int i = 0; i < task.population; i++) {
            double[] x = new double[task.dimension];
            for (int j = 0; j < x.length; j++) {
                if (random.nextDouble() < 0.9) {
                    x[j] = points[random.nextInt(task.population)][j];
                    if (random.nextDouble() < 0.3) x[j] += 0.2 * (2 * random.nextDouble() - 1);
                } else {
                    x[j] = anywhere(j);
                }
            }
            offer(x, worst());
        }
    }

    static double anywhere(int j) {
        return task.lower[j] + random.nextDouble() * (task.upper[j] - task.lower[j]);
    }

    static int worst() {
        int worst = 0;
        for (int i = 1; i < values.length; i++) if (values[i] > values[worst]) worst = i;
        return worst;
    }

    static void offer(double[] x, int place) {
        double value = task.evaluate(x);
        if (value < values[place]) {
            points[place] = x;
            values[place] = value;
        }
    }

    public static void main(String[] arguments) {
        task = new Task();
        random = new Random(task.seed);
        points = new double[task.population][task.dimension];
        values = new double[task.population];
        for (int i = 0; i < task.population; i++) {
            for (int j = 0; j < task.dimension; j++) points[i][j] = anywhere(j);
            values[i] = task.evaluate(points[i]);
        }
        while (task.nextIteration()) {
            if (arguments[0].equals("soma")) soma();
            else if (arguments[0].equals("firefly")) firefly();
            else harmony();
        }
    }
}
