// Gives OMPL's planners clearway's collision checks. A motion that they accept is proved free at every point, so there
// is no resolution to tune. It needs C++17 and OMPL 1.5 or later; docs/ros-and-ompl.md has a whole program.
#ifndef CLEARWAY_OMPL_HPP
#define CLEARWAY_OMPL_HPP

#include <clearway/clearway.h>
#include <ompl/base/SpaceInformation.h>
#include <ompl/base/spaces/RealVectorStateSpace.h>
#include <ompl/base/spaces/SE2StateSpace.h>
#include <ompl/base/spaces/SE3StateSpace.h>
#include <ompl/util/Exception.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <mutex>
#include <string>
#include <typeinfo>
#include <vector>

namespace clearway {
namespace detail {

inline void confirm(cw_status status, const cw_error &error) {
    if (status != CW_OK)
        throw ompl::Exception("clearway", error.message);
}

// Whether the value at this index of a state is the first of a floating joint's quaternion.
inline bool begins_quaternion(const cw_scene *scene, int index) {
    const std::string suffix = "/rot_x";
    const char *own = cw_scene_joint_name(scene, index);
    const std::string name = own ? own : "";
    return name.size() > suffix.size() && name.substr(name.size() - suffix.size()) == suffix;
}

// Checks OMPL's states and motions in a scene. Threads may share it, as OMPL's parallel planners do.
class Checker {
  public:
    Checker(const ompl::base::StateSpacePtr &space, const cw_scene *scene, const cw_check_options &options)
        : space_(space), scene_(scene), options_(options) {
        add_subspace(*space);
        if (static_cast<int>(wraps_.size()) != cw_scene_joint_count(scene))
            throw ompl::Exception("clearway", "the state space needs one value for each of the scene's joints");
    }

    bool is_free(const ompl::base::State *state) const {
        bool result = false;
        cw_error error;
        const Loan loan(*this);
        confirm(cw_check_states(loan.workspace.get(), scene_, values(state).data(), 1, &options_, &result, &error),
                error);
        return result;
    }

    bool is_free(const ompl::base::State *from, const ompl::base::State *to) const {
        const std::vector<double> first = values(from);
        std::vector<double> last = values(to);
        // OMPL turns an angle the short way round, and clearway's edges go straight from value to value.
        for (std::size_t k = 0; k < last.size(); k++)
            if (wraps_[k] && std::abs(last[k] - first[k]) > M_PI)
                last[k] -= std::copysign(2 * M_PI, last[k] - first[k]);
        bool result = false;
        cw_error error;
        const Loan loan(*this);
        confirm(cw_check_edges(loan.workspace.get(), scene_, first.data(), last.data(), 1, &options_, &result, &error),
                error);
        return result;
    }

    double clearance_m(const ompl::base::State *state) const {
        cw_clearance found;
        cw_error error;
        confirm(cw_measure_clearances(scene_, values(state).data(), 1, 1, &found, &error), error);
        return std::min(found.world.distance_m - options_.margin_m, found.self.distance_m - options_.self_margin_m);
    }

  private:
    using Workspace = std::unique_ptr<cw_workspace, void (*)(cw_workspace *)>;

    // A workspace serves one thread at a time, so each call borrows one.
    struct Loan {
        explicit Loan(const Checker &from) : lender(from) {
            const std::lock_guard<std::mutex> lock(lender.mutex_);
            if (lender.idle_.empty())
                lender.idle_.push_back(make_workspace());
            workspace = std::move(lender.idle_.back());
            lender.idle_.pop_back();
        }
        ~Loan() {
            const std::lock_guard<std::mutex> lock(lender.mutex_);
            lender.idle_.push_back(std::move(workspace));
        }
        const Checker &lender;
        Workspace workspace{nullptr, cw_workspace_destroy};
    };

    static Workspace make_workspace() {
        cw_workspace_options options = cw_default_workspace_options();
        options.backend = CW_BACKEND_CPU;
        options.threads = 1;
        cw_workspace *made;
        cw_error error;
        confirm(cw_workspace_create(&options, &made, &error), error);
        return {made, cw_workspace_destroy};
    }

    // A proof holds only if OMPL interpolates as clearway does. A subclass, such as a Dubins space, may not.
    void add_subspace(const ompl::base::StateSpace &space) {
        namespace ob = ompl::base;
        const std::type_info &type = typeid(space);
        if (type == typeid(ob::CompoundStateSpace) || type == typeid(ob::SE2StateSpace) ||
            type == typeid(ob::SE3StateSpace)) {
            for (const ob::StateSpacePtr &part : space.as<ob::CompoundStateSpace>()->getSubspaces())
                add_subspace(*part);
            return;
        }
        const bool is_rotation = type == typeid(ob::SO3StateSpace);
        if (!is_rotation && type != typeid(ob::RealVectorStateSpace) && type != typeid(ob::SO2StateSpace))
            throw ompl::Exception("clearway", "the state space must be made of RealVector, SO2 and SO3 spaces");
        for (unsigned k = 0; k < (is_rotation ? 4 : space.getDimension()); k++) {
            if (begins_quaternion(scene_, static_cast<int>(wraps_.size())) != (is_rotation && k == 0))
                throw ompl::Exception("clearway", "a floating joint's rotation, and nothing else, needs an SO3 space");
            wraps_.push_back(type == typeid(ob::SO2StateSpace));
        }
    }

    std::vector<double> values(const ompl::base::State *state) const {
        std::vector<double> all(wraps_.size());
        for (unsigned k = 0; k < all.size(); k++)
            all[k] = *space_->getValueAddressAtIndex(state, k);
        return all;
    }

    ompl::base::StateSpacePtr space_;
    const cw_scene *scene_;
    cw_check_options options_;
    std::vector<bool> wraps_; // For each value, whether OMPL takes it for an angle.
    mutable std::mutex mutex_;
    mutable std::vector<Workspace> idle_;
};

} // namespace detail

// The scene, and whatever the options point to, must outlive this and MotionValidator. The space must have the scene's
// values in their order. A failure of the library throws ompl::Exception.
class StateValidityChecker : public ompl::base::StateValidityChecker {
  public:
    StateValidityChecker(const ompl::base::SpaceInformationPtr &information, const cw_scene *scene,
                         const cw_check_options &options = cw_default_check_options())
        : ompl::base::StateValidityChecker(information), checker_(information->getStateSpace(), scene, options) {
        specs_.clearanceComputationType = ompl::base::StateValidityCheckerSpecs::EXACT;
    }

    using ompl::base::StateValidityChecker::clearance;
    using ompl::base::StateValidityChecker::isValid;

    bool isValid(const ompl::base::State *state) const override { return checker_.is_free(state); }

    // The least distance beyond the margins, in metres. It is much slower than isValid.
    double clearance(const ompl::base::State *state) const override { return checker_.clearance_m(state); }

  private:
    detail::Checker checker_;
};

class MotionValidator : public ompl::base::MotionValidator {
  public:
    MotionValidator(const ompl::base::SpaceInformationPtr &information, const cw_scene *scene,
                    const cw_check_options &options = cw_default_check_options())
        : ompl::base::MotionValidator(information), checker_(information->getStateSpace(), scene, options) {}

    bool checkMotion(const ompl::base::State *from, const ompl::base::State *to) const override {
        const bool is_free = checker_.is_free(from, to);
        const std::lock_guard<std::mutex> lock(counts_mutex_);
        (is_free ? valid_ : invalid_)++;
        return is_free;
    }

    // If the motion is blocked, this finds by bisection how far it is proved free.
    bool checkMotion(const ompl::base::State *from, const ompl::base::State *to,
                     std::pair<ompl::base::State *, double> &last_valid) const override {
        if (checkMotion(from, to))
            return true;
        const ompl::base::StateSpacePtr &space = si_->getStateSpace();
        const auto release = [&space](ompl::base::State *state) { space->freeState(state); };
        const std::unique_ptr<ompl::base::State, decltype(release)> middle(space->allocState(), release);
        double reached = 0;
        for (double step = 0.5; step >= least_step; step /= 2) {
            space->interpolate(from, to, reached + step, middle.get());
            if (checker_.is_free(from, middle.get()))
                reached += step;
        }
        last_valid.second = reached;
        if (last_valid.first)
            space->interpolate(from, to, reached, last_valid.first);
        return false;
    }

  private:
    // As a fraction of the motion. A smaller step gets nearer to the obstacle, for one more proof with each halving.
    static constexpr double least_step = 1.0 / 64;

    detail::Checker checker_;
    mutable std::mutex counts_mutex_;
};

// Returns a space of the scene's joints within their ranges. It is a RealVectorStateSpace unless a joint floats.
inline ompl::base::StateSpacePtr make_state_space(const cw_scene *scene) {
    auto whole = std::make_shared<ompl::base::CompoundStateSpace>();
    auto part = std::make_shared<ompl::base::RealVectorStateSpace>();
    for (int k = 0; k < cw_scene_joint_count(scene);) {
        if (detail::begins_quaternion(scene, k)) {
            whole->addSubspace(part, 1);
            whole->addSubspace(std::make_shared<ompl::base::SO3StateSpace>(), 1);
            part = std::make_shared<ompl::base::RealVectorStateSpace>();
            k += 4;
            continue;
        }
        double lower, upper;
        cw_scene_joint_range(scene, k, &lower, &upper);
        part->addDimension(cw_scene_joint_name(scene, k++), lower, upper);
    }
    if (whole->getSubspaceCount() == 0)
        return part;
    if (part->getDimension() > 0)
        whole->addSubspace(part, 1);
    // Planners such as KPIECE need a projection, and a compound space has none by itself.
    whole->registerDefaultProjection(std::make_shared<ompl::base::SubspaceProjectionEvaluator>(whole.get(), 0));
    return whole;
}

// Makes OMPL check its states and motions in the scene.
inline void use_validators(const ompl::base::SpaceInformationPtr &information, const cw_scene *scene,
                           const cw_check_options &options = cw_default_check_options()) {
    information->setStateValidityChecker(std::make_shared<StateValidityChecker>(information, scene, options));
    information->setMotionValidator(std::make_shared<MotionValidator>(information, scene, options));
}

} // namespace clearway

#endif
