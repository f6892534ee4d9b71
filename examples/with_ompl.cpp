// Plans with OMPL's RRT-Connect on clearway's validators. Run it from the root of the repository.
#include <clearway_ompl.hpp>
#include <ompl/geometric/SimpleSetup.h>
#include <ompl/geometric/planners/rrt/RRTConnect.h>

#include <iostream>

static bool plan(const cw_scene *scene, const double *start, const double *goal) {
    ompl::geometric::SimpleSetup setup(clearway::make_state_space(scene));
    clearway::use_validators(setup.getSpaceInformation(), scene);

    const int joints = cw_scene_joint_count(scene);
    ompl::base::ScopedState<> from(setup.getStateSpace()), to(setup.getStateSpace());
    from = std::vector<double>(start, start + joints);
    to = std::vector<double>(goal, goal + joints);
    setup.setStartAndGoalStates(from, to);
    setup.setPlanner(std::make_shared<ompl::geometric::RRTConnect>(setup.getSpaceInformation()));
    if (setup.solve(30.0) != ompl::base::PlannerStatus::EXACT_SOLUTION)
        return false;
    setup.simplifySolution();
    setup.getSolutionPath().printAsMatrix(std::cout);
    return true;
}

int main() {
    cw_robot *robot = nullptr;
    cw_world *world = nullptr;
    cw_request *request = nullptr;
    cw_arm *arm = nullptr;
    cw_scene *scene = nullptr;
    cw_error error = {"OMPL found no path"};
    ompl::msg::setLogLevel(ompl::msg::LOG_WARN);
    const bool is_solved =
        cw_robot_load("scenes/shelf/arm.urdf", nullptr, &robot, &error) == CW_OK &&
        cw_world_load(robot, "scenes/shelf/scene0001.yaml", &world, &error) == CW_OK &&
        cw_request_load(robot, world, "scenes/shelf/request0001.yaml", nullptr, &request, &error) == CW_OK &&
        cw_arm_create(robot, nullptr, &arm, &error) == CW_OK && cw_scene_create(arm, world, &scene, &error) == CW_OK &&
        plan(scene, cw_request_start(request), cw_request_goal(request));
    if (!is_solved)
        std::cerr << error.message << '\n';
    cw_scene_destroy(scene);
    cw_arm_destroy(arm);
    cw_request_destroy(request);
    cw_world_destroy(world);
    cw_robot_destroy(robot);
    return is_solved ? 0 : 1;
}
