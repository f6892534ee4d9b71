/* clearway: motion planning for arms, with paths proved free of collision. This header includes the whole API. status.h
 * states its conventions, and docs/api.md has a complete program. */
#ifndef CLEARWAY_H
#define CLEARWAY_H

#include <clearway/arm.h>
#include <clearway/batch.h>
#include <clearway/check.h>
#include <clearway/company.h>
#include <clearway/explore.h>
#include <clearway/inspect.h>
#include <clearway/model.h>
#include <clearway/motion.h>
#include <clearway/plan.h>
#include <clearway/pose.h>
#include <clearway/report.h>
#include <clearway/request.h>
#include <clearway/roadmap.h>
#include <clearway/robot.h>
#include <clearway/routes.h>
#include <clearway/scene.h>
#include <clearway/sensed.h>
#include <clearway/stages.h>
#include <clearway/states.h>
#include <clearway/status.h>
#include <clearway/trajectory.h>
#include <clearway/uncertainty.h>
#include <clearway/view.h>
#include <clearway/workspace.h>
#include <clearway/world.h>

#endif
