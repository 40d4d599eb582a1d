// What the library would hold if it had been built at this SIMD width. Only set-up runs through this code.
#include "bench/peers/dealii_simd.hpp"

#ifdef SB_WIDEN_DEAL_II

#define FE_EVAL_FACTORY_DEGREE_MAX 1 // higher degrees take the general loops, which spares minutes of compiling

#include <deal.II/matrix_free/evaluation_template_face_factory.templates.h>
#undef dealii_matrix_free_evaluation_template_factory_templates_h // in 9.4 these two headers share one guard

#include <deal.II/matrix_free/dof_info.templates.h>
#include <deal.II/matrix_free/evaluation_template_factory.templates.h>
#include <deal.II/matrix_free/evaluation_template_factory_hanging_nodes.templates.h>
#include <deal.II/matrix_free/mapping_info.templates.h>
#include <deal.II/matrix_free/mapping_info_storage.templates.h>
#include <deal.II/matrix_free/matrix_free.templates.h>
#include <deal.II/matrix_free/shape_info.templates.h>

namespace dealii {

using Wide = VectorizedArray<double>;

template class MatrixFree<2, double, Wide>;
template class MatrixFree<3, double, Wide>;

template void MatrixFree<2, double, Wide>::internal_reinit<double, 2>(
    const std::shared_ptr<hp::MappingCollection<2>> &, const std::vector<const DoFHandler<2> *> &,
    const std::vector<const AffineConstraints<double> *> &, const std::vector<IndexSet> &,
    const std::vector<hp::QCollection<2>> &, const AdditionalData &);
template void MatrixFree<3, double, Wide>::internal_reinit<double, 3>(
    const std::shared_ptr<hp::MappingCollection<3>> &, const std::vector<const DoFHandler<3> *> &,
    const std::vector<const AffineConstraints<double> *> &, const std::vector<IndexSet> &,
    const std::vector<hp::QCollection<3>> &, const AdditionalData &);

template struct internal::FEEvaluationFactory<2, Wide>;
template struct internal::FEEvaluationFactory<3, Wide>;
template struct internal::FEFaceEvaluationFactory<2, Wide>;
template struct internal::FEFaceEvaluationFactory<3, Wide>;
template struct internal::FEEvaluationHangingNodesFactory<2, double, Wide>;
template struct internal::FEEvaluationHangingNodesFactory<3, double, Wide>;

} // namespace dealii

#endif
