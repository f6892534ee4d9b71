// Checks clearway's validators inside OMPL, on a sphere that swings about z at a radius of 1 m. A sheet stands in its
// way at pi, too thin for OMPL's own validator to find. test_ompl.py builds and runs this.
#include <clearway_ompl.hpp>
#include <ompl/base/DiscreteMotionValidator.h>
#include <ompl/base/spaces/DubinsStateSpace.h>
#include <ompl/geometric/SimpleSetup.h>
#include <ompl/geometric/planners/kpiece/KPIECE1.h>
#include <ompl/geometric/planners/prm/PRM.h>
#include <ompl/geometric/planners/rrt/pRRT.h>

#include <cassert>

namespace ob = ompl::base;
namespace og = ompl::geometric;

static const double radius_m = 0.001;

// The objects live until the program ends.
static const cw_scene *open_scene(const std::string &type) {
    const std::string urdf = "<robot name='r'><link name='base'/><link name='tip'><collision><origin xyz='1 0 0'/>"
                             "<geometry><sphere radius='0.001'/></geometry></collision></link><joint name='j' type='" +
                             type + "'><parent link='base'/><child link='tip'/><axis xyz='0 0 1'/></joint></robot>";
    const double sides_m[] = {0.4, 0, 0.4}, bounds_m[] = {-0.5, -0.5, -0.5, 0.5, 0.5, 0.5};
    cw_robot_options files = cw_default_robot_options();
    cw_arm_options joints = cw_default_arm_options();
    files.urdf_text = urdf.c_str();
    joints.bounds_m = bounds_m;
    cw_robot *robot;
    cw_world *world;
    cw_arm *arm;
    cw_scene *scene;
    assert(!cw_robot_load(nullptr, &files, &robot, nullptr) && !cw_world_create(robot, &world, nullptr));
    assert(!cw_world_add_box(world, "sheet", sides_m, {{-1, 0, 0}, {}}, nullptr));
    assert(!cw_arm_create(robot, &joints, &arm, nullptr) && !cw_scene_create(arm, world, &scene, nullptr));
    return scene;
}

static ob::ScopedState<> state(const ob::StateSpacePtr &space, const std::vector<double> &values) {
    ob::ScopedState<> made(space);
    made = values;
    return made;
}

static ob::SpaceInformationPtr validated(const ob::StateSpacePtr &space, const cw_scene *scene) {
    auto information = std::make_shared<ob::SpaceInformation>(space);
    clearway::use_validators(information, scene);
    information->setup();
    return information;
}

static void motions_follow_the_space(const cw_scene *scene) {
    const auto circle = std::make_shared<ob::SO2StateSpace>();
    const auto line = clearway::make_state_space(scene);
    const auto around = validated(circle, scene), along = validated(line, scene);
    assert(along->checkMotion(state(line, {2.5}).get(), state(line, {-2.71}).get()));
    const auto from = state(circle, {2.5}), to = state(circle, {-2.71});
    assert(ob::DiscreteMotionValidator(around).checkMotion(from.get(), to.get()));
    assert(!around->checkMotion(from.get(), to.get()) && !around->checkMotion(to.get(), from.get()));

    ob::ScopedState<> last(circle);
    std::pair<ob::State *, double> last_valid(last.get(), -1);
    assert(!around->checkMotion(from.get(), to.get(), last_valid));
    const double turn = 2 * M_PI - 2.71 - 2.5, touches = M_PI - std::asin(radius_m);
    assert(last[0] < touches && last[0] > touches - turn / 63 &&
           std::abs(2.5 + last_valid.second * turn - last[0]) < 1e-12);
    assert(around->getMotionValidator()->getInvalidMotionCount() == 3);

    assert(around->isValid(state(circle, {3.14}).get()) && !around->isValid(state(circle, {3.141}).get()));
    const double clearance_m = around->getStateValidityChecker()->clearance(state(circle, {3.04}).get());
    assert(std::abs(clearance_m - (std::sin(3.04) - radius_m)) < 1e-6);
}

template <typename Space> static void must_refuse(const std::shared_ptr<Space> &space, const cw_scene *scene) {
    try {
        clearway::use_validators(std::make_shared<ob::SpaceInformation>(space), scene);
    } catch (const ompl::Exception &) {
        return;
    }
    assert(false);
}

// The path is sampled by OMPL's own interpolation, and the sphere's centre must never cross the sheet.
template <typename Planner> static void plans_around_the_sheet(const cw_scene *scene) {
    const auto space = clearway::make_state_space(scene);
    og::SimpleSetup setup(space);
    clearway::use_validators(setup.getSpaceInformation(), scene);
    setup.setStartAndGoalStates(state(space, {0, 0.45, 0, 0, 0, 1, 0}), state(space, {0, -0.45, 0, 0, 0, 1, 0}));
    setup.setPlanner(std::make_shared<Planner>(setup.getSpaceInformation()));
    assert(setup.solve(60.0) == ob::PlannerStatus::EXACT_SOLUTION);
    setup.simplifySolution();
    setup.getSolutionPath().interpolate(20000);
    double last_y = 0.45;
    for (const ob::State *sample : setup.getSolutionPath().getStates()) {
        std::vector<double> q;
        space->copyToReals(q, sample);
        const double x = q[0] + 1 - 2 * (q[4] * q[4] + q[5] * q[5]), y = q[1] + 2 * (q[3] * q[4] + q[5] * q[6]),
                     z = q[2] + 2 * (q[3] * q[5] - q[4] * q[6]);
        assert(y * last_y > 0 || std::abs(x + 1) > 0.2 || std::abs(z) > 0.2);
        last_y = y;
    }
    assert(last_y < 0);
}

int main() {
    ompl::RNG::setSeed(1);
    ompl::msg::setLogLevel(ompl::msg::LOG_ERROR);
    const cw_scene *swings = open_scene("continuous"), *floats = open_scene("floating");
    motions_follow_the_space(swings);
    must_refuse(std::make_shared<ob::RealVectorStateSpace>(2), swings);
    must_refuse(std::make_shared<ob::RealVectorStateSpace>(7), floats);
    must_refuse(std::make_shared<ob::DubinsStateSpace>(), open_scene("planar"));
    plans_around_the_sheet<og::PRM>(floats);
    plans_around_the_sheet<og::pRRT>(floats);    // It calls the validators from two threads.
    plans_around_the_sheet<og::KPIECE1>(floats); // It asks how far a blocked motion is free.
}
